//! Reading why the simulator ended.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use cosimo_kernel::Error;

use super::top::instance_name;
use crate::design::Design;
use crate::transport::protocol::TOP;

/// The error for a simulator that failed, from its exit status and the last lines it printed.
pub(crate) fn explain_exit(design: &Design, status: ExitStatus, lines: &[String]) -> Error {
    if let Some(at) = lines.iter().rposition(|line| line.contains("FATAL: ")) {
        let text = lines[at].split_once("FATAL: ").map_or("", |(_, text)| text);
        let scope = lines[at..]
            .iter()
            .find_map(|line| Some(line.split_once(&format!("Scope: {TOP}."))?.1));
        let path = scope.map_or_else(|| design.paths(), |scope| path_of(design, scope));
        return Error::simulation(format!("$fatal at {text}")).with_path(path);
    }
    let cause = match (status.code(), status.signal()) {
        (Some(1), _) => "the HDL called $stop, or Icarus Verilog met an error".to_owned(),
        (Some(0), _) => "Icarus Verilog ended without a word to its plug-in".to_owned(),
        (Some(code), _) => format!("Icarus Verilog died with exit status {code}"),
        (None, signal) => format!(
            "Icarus Verilog died of signal {}",
            signal.unwrap_or_default()
        ),
    };
    Error::simulation(cause).with_path(design.paths())
}

/// Puts the instance's real path at the head of a scope under the top.
fn path_of(design: &Design, scope: &str) -> String {
    let within = |index: usize| {
        let rest = scope.strip_prefix(&instance_name(design, index))?;
        (rest.is_empty() || rest.starts_with('.'))
            .then(|| format!("{}{rest}", design.instances[index].path))
    };
    (0..design.instances.len())
        .find_map(within)
        .unwrap_or_else(|| scope.to_owned())
}
