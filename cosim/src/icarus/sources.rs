//! Calling `iverilog` on the user's files.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::rc::Rc;

use cosimo_kernel::{Error, Result};

use super::Icarus;
use super::scan::module_names;
use crate::cache::Key;
use crate::transport::protocol::TOP;

/// A list of files as they are now, with everything that they include.
pub(super) struct Sources {
    files: Vec<PathBuf>,
    pub key: Key,
    pub modules: Vec<String>,
}

impl Icarus {
    pub(super) fn sources(&mut self, files: &[PathBuf]) -> Result<Rc<Sources>> {
        if let Some(known) = self.read.iter().find(|known| known.files == files) {
            return Ok(known.clone());
        }
        let sources = Rc::new(self.preprocess(files, self.cache.scratch()?.path())?);
        self.read.push(sources.clone());
        Ok(sources)
    }

    /// The preprocessed text is the one thing that shows a change in an included file.
    fn preprocess(&self, files: &[PathBuf], scratch: &Path) -> Result<Sources> {
        files.iter().try_for_each(|file| check_source(file))?;
        let expanded = scratch.join("expanded.v");
        let messages = self.iverilog(files, scratch, &expanded, |command| command.arg("-E"))?;
        // A missing include is reported, yet does not always fail the command.
        if messages.contains("Include file") {
            return Err(rejected(&messages));
        }
        let text = fs::read(expanded)?;
        let key = self.identity.clone().with(format!("{files:?}")).with(&text);
        Ok(Sources {
            files: files.to_vec(),
            key,
            modules: module_names(&text),
        })
    }

    /// Compiles `sources` under the generated `top` into `program`.
    pub(super) fn compile(
        &self,
        sources: &Sources,
        top: &str,
        scratch: &Path,
        program: &Path,
    ) -> Result<()> {
        let (options, top_file) = (scratch.join("options"), scratch.join(format!("{TOP}.v")));
        // Without this, a file that has no `timescale` counts in seconds.
        fs::write(&options, "+timescale+1ns/1ps\n")?;
        fs::write(&top_file, top)?;
        // The top comes last, so that no file of the user's inherits its time unit.
        let files = [sources.files.as_slice(), &[top_file]].concat();
        let attempt = |language: &str| {
            self.iverilog(&files, scratch, program, |command| {
                command.args([language, "-s", TOP, "-c"]).arg(&options)
            })
        };
        let messages = if files.iter().any(|file| extension(file) == "sv") {
            attempt("-g2012")
        } else {
            // Verilog may use SystemVerilog's keywords as names, so it is tried as Verilog first.
            attempt("-g2005").or_else(|first| attempt("-g2012").map_err(|_| first))
        };
        let hide_scratch = |text: &str| text.replace(&format!("{}/", scratch.display()), "");
        let messages = messages.map_err(|error| Error::input(hide_scratch(error.message())))?;
        if self.preprocess(&sources.files, scratch)?.key.name() != sources.key.name() {
            return Err(Error::input(
                "an HDL file changed while it was being compiled",
            ));
        }
        // Kept as comments in the program, so that a cached run warns as the first one did.
        let mut text = fs::read(program)?;
        for line in hide_scratch(&messages).lines() {
            text.extend(format!("\n{WARNING_MARK}{line}").bytes());
        }
        text.push(b'\n');
        Ok(fs::write(program, text)?)
    }

    /// Returns what the compiler printed.
    fn iverilog(
        &self,
        files: &[PathBuf],
        scratch: &Path,
        output: &Path,
        options: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Result<String> {
        let mut command = Command::new(&self.compiler);
        options(&mut command)
            .arg("-grelative-include")
            .arg("-o")
            .arg(output);
        for file in files {
            let looks_like_option = file.as_os_str().as_encoded_bytes().starts_with(b"-");
            command.arg(if looks_like_option {
                Path::new(".").join(file)
            } else {
                file.clone()
            });
        }
        // Its own temporary files then go away with ours, even after Ctrl-C.
        command
            .env("TMP", scratch)
            .env("TMPDIR", scratch)
            .stdin(Stdio::null());
        let outcome = command
            .output()
            .map_err(|cause| Error::simulation(format!("cannot run iverilog: {cause}")))?;
        let messages =
            String::from_utf8_lossy(&[outcome.stderr, outcome.stdout].concat()).into_owned();
        if outcome.status.success() {
            Ok(messages)
        } else {
            Err(rejected(&messages))
        }
    }
}

const WARNING_MARK: &str = "# iverilog said: ";

/// What the compiler printed when it made `program`.
pub(super) fn warnings_in(program: &Path) -> Result<Vec<String>> {
    let text = fs::read(program)?;
    let lines = text.trim_ascii_end().rsplit(|&byte| byte == b'\n');
    let mut warnings: Vec<String> = lines
        .map_while(|line| {
            Some(String::from_utf8_lossy(line.strip_prefix(WARNING_MARK.as_bytes())?).into_owned())
        })
        .collect();
    warnings.reverse();
    Ok(warnings)
}

fn rejected(messages: &str) -> Error {
    let lines = messages
        .lines()
        .filter(|line| !line.trim().is_empty() && *line != "I give up.");
    let shown: String = lines.take(40).flat_map(|line| ["\n  ", line]).collect();
    Error::input(format!("Icarus Verilog rejects the design:{shown}"))
}

fn extension(file: &Path) -> String {
    file.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

fn check_source(file: &Path) -> Result<()> {
    let name = file.display();
    if matches!(extension(file).as_str(), "vhd" | "vhdl") {
        return Err(Error::input(format!("{name}: VHDL is unsupported")));
    }
    let mut start = Vec::new();
    (File::open(file).and_then(|source| source.take(4).read_to_end(&mut start)))
        .map_err(|cause| Error::input(format!("cannot read {name}: {cause}")))?;
    if start.starts_with(b"\xef\xbb\xbf") || start.starts_with(b"\xff\xfe") || start.contains(&0) {
        return Err(Error::input(format!(
            "{name}:1: Icarus Verilog cannot read UTF-16 or a byte-order mark"
        ))
        .with_hint("save the file as plain UTF-8"));
    }
    Ok(())
}
