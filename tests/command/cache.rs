//! Compiled HDL is reused, and never stale.

use std::fs;
use std::process::Stdio;

use crate::support::{Outcome, Project};

fn project() -> Project {
    let project = Project::new(
        "`include \"n.vh\"\nmodule m; initial $display(\"%0d\", `N); endmodule",
        "X1 m\n.tran 1n 2n",
    );
    project.write("n.vh", "`define N 1");
    project
}

#[test]
fn a_changed_source_or_include_is_noticed() {
    let project = project();
    let entries = || fs::read_dir(project.path("cache/hdl")).unwrap().count();
    assert_eq!(project.run(&[]).lines(), ["1"]);
    let cold = entries();
    assert_eq!(project.run(&[]).lines(), ["1"]);
    assert_eq!(entries(), cold);
    project.write("n.vh", "`define N 2");
    assert_eq!(project.run(&[]).lines(), ["2"]);
    project.write("m.v", &project.read("m.v").replace("`N", "-`N"));
    assert_eq!(project.run(&[]).lines(), ["-2"]);
}

#[test]
fn runs_at_once_share_a_cold_cache() {
    let project = project();
    let start = |_| {
        project
            .command(&[])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
    };
    for child in (0..4).map(start).collect::<Vec<_>>() {
        let run = Outcome::from(child.unwrap().wait_with_output().unwrap());
        assert_eq!(run.expect(0, &[]).lines(), ["1"]);
    }
}

#[test]
fn a_cached_run_repeats_the_compilers_warnings() {
    let project = Project::new(
        "module n(input [3:0] a); endmodule\nmodule m; wire a; n inner(a); endmodule",
        "X1 m\n.tran 1n 2n",
    );
    for _ in 0..2 {
        project.attempt(&[]).expect(0, &["m.v:2: warning"]);
    }
}

#[test]
fn the_name_of_the_cache_never_reaches_a_shell_as_code() {
    let project = project();
    let with_cache = |name: &str| {
        let mut command = project.command(&[]);
        Outcome::from(
            command
                .env("COSIMO_CACHE", project.path(name))
                .output()
                .unwrap(),
        )
    };
    with_cache("it's é; (x)").expect(0, &[]);
    with_cache("$(touch hit)").expect(1, &["cannot work in a folder", "COSIMO_CACHE"]);
    assert!(!project.path("hit").exists());
}
