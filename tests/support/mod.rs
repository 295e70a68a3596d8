//! A temporary folder of decks and Verilog, and the command run in it.

// Each test binary uses its own part of this.
#![allow(dead_code)]

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use tempfile::TempDir;

pub struct Project(TempDir);

impl Project {
    pub fn empty() -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        fs::create_dir(project.path("tmp")).unwrap();
        project
    }

    /// `verilog` in `m.v`, and a deck `d.cir` in which `cards` start on line 3.
    pub fn new(verilog: &str, cards: &str) -> Self {
        Self::named("m.v", verilog, cards)
    }

    pub fn named(file: &str, verilog: &str, cards: &str) -> Self {
        let project = Self::empty();
        project.write(file, verilog);
        project.write("d.cir", &format!("title\n.hdl \"{file}\"\n{cards}"));
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, format!("{text}\n")).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `program` in this folder, with a cache and temporary files of its own.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env("COSIMO_CACHE", self.path("cache"))
            .env("TMPDIR", self.path("tmp"));
        command
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_cosimo"));
        command.args(["run", "d.cir"]).args(arguments);
        command
    }

    pub fn attempt(&self, arguments: &[&str]) -> Outcome {
        self.command(arguments).output().unwrap().into()
    }

    #[track_caller]
    pub fn run(&self, arguments: &[&str]) -> Outcome {
        self.attempt(arguments).expect(0, &[])
    }

    /// What Icarus prints for these files, without Cosimo.
    pub fn icarus_alone(&self, files: &[&str]) -> String {
        let mut compile = self.program("iverilog");
        compile.args(["-g2012", "-o", "alone"]).args(files);
        Outcome::from(compile.output().unwrap()).expect(0, &[]);
        let run = self.program("vvp").args(["-n", "alone"]).output();
        Outcome::from(run.unwrap()).expect(0, &[]).stdout
    }

    /// The rows of a CSV file whose names need no quotes, with the header first.
    pub fn table(&self, name: &str) -> Vec<Vec<String>> {
        let text = self.read(name);
        let row = |line: &str| line.split(',').map(str::to_owned).collect();
        text.lines().map(row).collect()
    }
}

pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

impl Outcome {
    /// Checks the exit code, and that stderr has every phrase.
    #[track_caller]
    pub fn expect(self, code: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        for phrase in phrases {
            assert!(
                self.stderr.contains(phrase),
                "no `{phrase}` in:\n{}",
                self.stderr
            );
        }
        self
    }

    pub fn lines(&self) -> Vec<&str> {
        self.stdout.lines().map(str::trim).collect()
    }

    /// Checks a line `name = value` of stdout.
    #[track_caller]
    pub fn check(&self, name: &str, expected: f64, tolerance: f64) {
        let prefix = format!("{name} = ");
        let text = self
            .stdout
            .lines()
            .find_map(|line| line.strip_prefix(&prefix));
        let text = text.unwrap_or_else(|| panic!("no {name} in:\n{}{}", self.stdout, self.stderr));
        assert_near(text.parse().unwrap(), expected, tolerance);
    }

    /// A count that `--stats` printed.
    pub fn count(&self, name: &str) -> u64 {
        let text = self.stderr.lines().find_map(|line| line.strip_prefix(name));
        text.unwrap().trim().parse().unwrap()
    }
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{value:e} is not within {tolerance:e} of {expected:e}"
    );
}

/// A first-order modulator, for [`INTEGRATOR`].
pub const MODULATOR: &str = "module m(input above, output reg fb = 0);
  reg clk = 0; always #5 clk = ~clk;
  always @(posedge clk) fb <= above;
endmodule";

/// Holds `x` near 0.5 V, so that `fb` is high for 0.3 of the time.
pub const INTEGRATOR: &str = "V1 in 0 0.3
G1 0 x in fb 1m
C1 x 0 100p ic=0.513
R1 fb 0 1g";

/// The two in one deck.
pub fn sigma_delta(stop: &str) -> Project {
    let cards = format!(".param vcc=1\nX1 x fb m\n{INTEGRATOR}\n.tran 1n {stop} uic");
    Project::new(MODULATOR, &cards)
}
