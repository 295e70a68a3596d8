//! The adapter for Icarus Verilog.

mod describe;
mod exit;
mod program;
mod scan;
mod sources;
mod tether;
mod top;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::rc::Rc;
use std::{env, fs};

use cosimo_kernel::{Error, Result};

pub(crate) use exit::{explain_exit, explains_failure};
use sources::Sources;

use crate::cache::{Cache, Key};
use crate::design::{Design, Wiring};

const PLUGIN: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/cosimo.vpi"));

/// The installed simulator, and what it has been shown so far.
pub(crate) struct Icarus {
    compiler: PathBuf,
    runner: PathBuf,
    cache: Cache,
    plugin: PathBuf,
    /// Changes when the simulator or the plug-in does.
    identity: Key,
    read: Vec<Rc<Sources>>,
}

fn find_program(name: &str) -> Option<PathBuf> {
    let is_program = |path: &PathBuf| {
        path.is_file() && rustix::fs::access(path, rustix::fs::Access::EXEC_OK).is_ok()
    };
    env::split_paths(&env::var_os("PATH")?)
        .map(|folder| folder.join(name))
        .find(is_program)
}

impl Icarus {
    pub fn is_installed() -> bool {
        find_program("iverilog").and(find_program("vvp")).is_some()
    }

    pub fn find() -> Result<Self> {
        let (compiler, runner) = find_program("iverilog")
            .zip(find_program("vvp"))
            .ok_or_else(|| {
                Error::input(
                    "Icarus Verilog is not installed: `iverilog` and `vvp` are not on the PATH",
                )
                .with_hint("on Debian and Ubuntu, run `sudo apt-get install iverilog`")
            })?;
        let cache = Cache::open()?;
        let plugin_key = Key::default().with(PLUGIN);
        let plugin = cache.entry(&plugin_key, "vpi", |_, file| Ok(fs::write(file, PLUGIN)?))?;
        let build = fs::metadata(&compiler)?;
        let identity = plugin_key.with(format!(
            "{compiler:?} {} {:?}",
            build.len(),
            build.modified()?
        ));
        Ok(Self {
            compiler,
            runner,
            cache,
            plugin,
            identity,
            read: Vec::new(),
        })
    }

    /// Compiles the whole design, and returns the command that runs it and the compiler's warnings.
    pub fn command(&mut self, design: &Design, wiring: &Wiring) -> Result<(Command, Vec<String>)> {
        let sources = self.sources(&design.files)?;
        let top = top::whole_design(design, wiring);
        let key = sources.key.clone().with(&top);
        let program = self.cache.entry(&key, "vvp", |scratch, file| {
            self.compile(&sources, &top, scratch, file)
        })?;
        let warnings = program::warnings_in(&fs::read(&program)?);
        Ok((self.run(&[], &program), warnings))
    }

    fn run(&self, options: &[&str], program: &Path) -> Command {
        let mut command = Command::new(&self.runner);
        // `-N` makes `$stop` a failure, where it would otherwise open a prompt.
        command
            .args(options)
            .arg("-N")
            .arg("-m")
            .arg(&self.plugin)
            .arg(program);
        command
    }
}
