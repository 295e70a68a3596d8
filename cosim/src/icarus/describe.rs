//! Learning a module's ports from the simulator's own elaboration.

use std::fs;
use std::path::PathBuf;
use std::process::Stdio;

use cosimo_kernel::{Error, Result};

use super::sources::Sources;
use super::{Icarus, top};
use crate::interface::{ParameterInfo, find_name};
use crate::transport::protocol::DESCRIBE_VARIABLE;
use crate::{Direction, Interface, ParameterValue, PortInfo};

/// Far above any real bus, and low enough that a slip in a parameter does not fill the memory.
const WIDEST_PORT: usize = 1 << 20;

impl Icarus {
    /// The module `name`, or the obvious one, with `parameters` set.
    pub fn describe(
        &mut self,
        files: &[PathBuf],
        name: Option<&str>,
        parameters: &[(String, ParameterValue)],
    ) -> Result<Interface> {
        let sources = self.sources(files)?;
        let module = choose_module(&sources.modules, files, name)?;
        let plain = self.first_look(&sources, module, parameters)?;
        let mut overrides = Vec::new();
        for (name, value) in parameters {
            let names = plain
                .parameters
                .iter()
                .map(|parameter| parameter.name.as_str());
            let declared = &plain.parameters
                [find_name(&format!("module `{module}`"), "parameter", name, names)?];
            overrides.retain(|(earlier, _)| *earlier != declared.name);
            overrides.push((declared.name.clone(), fit(value, declared)?));
        }
        let interface = if overrides.is_empty() {
            plain
        } else {
            self.elaborate(&sources, module, overrides)?
        };
        match interface
            .ports
            .iter()
            .find(|port| port.width() > WIDEST_PORT)
        {
            Some(port) => Err(Error::input(format!(
                "port `{}` is wider than the limit of {WIDEST_PORT} bits",
                port.name
            ))),
            None => Ok(interface),
        }
    }

    /// The module with its defaults, or if those do not compile, with the names guessed.
    fn first_look(
        &self,
        sources: &Sources,
        module: &str,
        parameters: &[(String, ParameterValue)],
    ) -> Result<Interface> {
        let with_names = |spell: fn(&str) -> String| {
            let guess = |(name, value): &(String, ParameterValue)| {
                let declared = ParameterInfo {
                    name: spell(name),
                    is_real: false,
                };
                Ok((spell(name), fit(value, &declared)?))
            };
            self.elaborate(
                sources,
                module,
                parameters.iter().map(guess).collect::<Result<_>>()?,
            )
        };
        match self.elaborate(sources, module, Vec::new()) {
            Err(error) if !parameters.is_empty() => {
                [str::to_owned, str::to_uppercase, str::to_lowercase]
                    .into_iter()
                    .find_map(|spell| with_names(spell).ok())
                    .ok_or(error)
            }
            outcome => outcome,
        }
    }

    fn elaborate(
        &self,
        sources: &Sources,
        module: &str,
        overrides: Vec<(String, ParameterValue)>,
    ) -> Result<Interface> {
        let mut interface = Interface {
            module: module.to_owned(),
            ports: Vec::new(),
            parameters: Vec::new(),
            overrides,
            precision: 0,
        };
        let top = top::lone_instance(&interface);
        let listing =
            self.cache
                .entry(&sources.key.clone().with(&top), "ports", |scratch, file| {
                    let program = scratch.join("program");
                    self.compile(sources, &top, scratch, &program)?;
                    // If the plug-in does not load, `-s` stops the design before it runs.
                    let mut command = self.run(&["-s"], &program);
                    let outcome = command
                        .env(DESCRIBE_VARIABLE, "1")
                        .stdin(Stdio::null())
                        .output()?;
                    if !outcome.stdout.ends_with(b"end\n") {
                        let said =
                            String::from_utf8_lossy(&[outcome.stdout, outcome.stderr].concat())
                                .replace(&format!("{}: ", program.display()), "");
                        return Err(Error::input(format!(
                            "Icarus Verilog cannot load the design:\n{}",
                            said.trim_end()
                        )));
                    }
                    Ok(fs::write(file, outcome.stdout)?)
                })?;
        for line in String::from_utf8_lossy(&fs::read(listing)?).lines() {
            read_line(line, &mut interface).ok_or_else(|| {
                Error::input(format!("unsupported kind of port in module `{module}`, which the simulator lists as `{line}`"))
            })?;
        }
        Ok(interface)
    }
}

fn choose_module<'a>(
    modules: &'a [String],
    files: &[PathBuf],
    name: Option<&str>,
) -> Result<&'a str> {
    if let ([only], None) = (modules, name) {
        return Ok(only);
    }
    let stem = files[0].file_stem().unwrap_or_default().to_string_lossy();
    let owner = if let [file] = files {
        file.display().to_string()
    } else {
        "the HDL".to_owned()
    };
    Ok(&modules[find_name(
        &owner,
        "module",
        name.unwrap_or(&stem),
        modules.iter().map(String::as_str),
    )?])
}

/// An untyped parameter takes the type of its value, so `2` for `2.5` would change its arithmetic.
fn fit(value: &ParameterValue, declared: &ParameterInfo) -> Result<ParameterValue> {
    Ok(match *value {
        ParameterValue::Number(number) if !number.is_finite() => {
            return Err(Error::input(format!(
                "parameter `{}` is {number}",
                declared.name
            )));
        }
        ParameterValue::Integer(whole) if declared.is_real => ParameterValue::Number(whole as f64),
        // The margin forgives the rounding in a deck's `{100n/1p}`.
        ParameterValue::Number(number)
            if !declared.is_real
                && number.abs() < 9e18
                && (number - number.round()).abs() <= 1e-14 * number.abs() =>
        {
            ParameterValue::Integer(number.round() as i64)
        }
        _ => value.clone(),
    })
}

fn read_line(line: &str, interface: &mut Interface) -> Option<()> {
    let port = |direction: &str, range, name: &str| {
        let direction = match direction {
            "1" => Direction::Input,
            "2" => Direction::Output,
            "3" => Direction::Inout,
            _ => return None,
        };
        Some(PortInfo {
            name: name.to_owned(),
            direction,
            range,
        })
    };
    match line.split(' ').collect::<Vec<_>>()[..] {
        ["precision", power] => interface.precision = power.parse().ok()?,
        ["real", direction, name] => interface.ports.push(port(direction, None, name)?),
        ["logic", direction, left, right, name] => {
            interface.ports.push(port(
                direction,
                Some((left.parse().ok()?, right.parse().ok()?)),
                name,
            )?);
        }
        ["array", _] => return None,
        ["parameter", kind, name] => interface.parameters.push(ParameterInfo {
            name: name.to_owned(),
            is_real: kind == "real",
        }),
        // The simulator may print warnings of its own as it loads.
        _ => {}
    }
    Some(())
}
