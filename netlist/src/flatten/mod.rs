//! Walks the hierarchy of instances, and builds the flat [`Deck`].

mod circuit;
pub(crate) mod hdl;
mod model;
mod scope;

pub(crate) use circuit::{Circuit, Reference, Target};
pub(crate) use model::Model;
pub(crate) use scope::Scope;

use crate::cards::Settings;
use crate::diagnostic::Result;
use crate::outline::{DefinitionId, InstanceCard, Item, NodeList, Outline, TOP};
use crate::{Deck, HdlInstance, Problem, elements};

pub(crate) fn flatten(outline: &Outline<'_>) -> Result<Deck> {
    let mut flat = Flat::default();
    flat.expand(&Scope::top(outline)?)?;
    if let Some(path) = outline.overrides.unused() {
        return Err(path.unknown("instance", &flat.instance_paths));
    }
    let Flat {
        mut circuit,
        settings,
        hdl_instances,
        ..
    } = flat;
    circuit.add_shunts(&settings.options)?;
    let (mut network, element_locations) = circuit.finish()?;
    settings.initial_voltages.apply(&mut network)?;
    let subcircuits = outline.definitions.iter().filter(|d| d.parent == Some(TOP));
    Ok(Deck {
        title: outline.title.to_owned(),
        probes: settings.probes.finish(&network),
        network,
        element_locations,
        transient: settings.transient,
        options: settings.options,
        measurements: settings.measurements.into_list(),
        hdl_files: outline.hdl_files.clone(),
        hdl_instances,
        subcircuits: subcircuits
            .filter_map(|d| Some(d.name?.typed().to_owned()))
            .collect(),
        warnings: outline.warnings.take(),
    })
}

#[derive(Default)]
struct Flat {
    circuit: Circuit,
    settings: Settings,
    hdl_instances: Vec<HdlInstance>,
    instance_paths: Vec<String>,
}

impl Flat {
    fn expand(&mut self, scope: &Scope<'_>) -> Result<()> {
        // Commands come first, because sources take their defaults from `.tran`.
        for command in &scope.definition().commands {
            command.read(scope, &mut self.settings)?;
        }
        for item in &scope.definition().items {
            match item {
                Item::Element(card) => {
                    elements::read(*card, scope, &self.settings, &mut self.circuit)?;
                }
                Item::Instance(card) => {
                    let path = scope.path_of(card.name.text()).into_owned();
                    self.instantiate(card, &path, scope)
                        .map_err(|error| error.in_instance(&path))?;
                    self.instance_paths.push(path);
                }
            }
        }
        Ok(())
    }

    fn instantiate<'s>(
        &mut self,
        card: &InstanceCard<'s>,
        path: &str,
        scope: &Scope<'s>,
    ) -> Result<()> {
        let outline = scope.outline;
        match outline.find_subcircuit(scope.id, card.target.text()) {
            Some(id) => self.expand(&subcircuit_scope(card, id, path, scope)?),
            None if outline.hdl_files.is_empty() => {
                let visible = outline
                    .enclosing(scope.id)
                    .flat_map(|d| d.subcircuits.keys());
                let error = card.target.unknown("subcircuit", visible);
                Err(match error.hint() {
                    Some(_) => error,
                    None => {
                        error.with_hint("an HDL module needs a `.hdl` card that names its file")
                    }
                })
            }
            None => {
                self.hdl_instances.push(hdl::read(card, path, scope)?);
                Ok(())
            }
        }
    }
}

fn subcircuit_scope<'s>(
    card: &InstanceCard<'s>,
    id: DefinitionId,
    path: &'s str,
    caller: &'s Scope<'s>,
) -> Result<Scope<'s>> {
    let definition = &caller.outline.definitions[id];
    let NodeList::ByPosition(nodes) = &card.nodes else {
        let error = card
            .target
            .unsupported("connection by name to a subcircuit");
        return Err(error.with_hint("list the nets in the order of its `.subckt` card"));
    };
    let nets = caller.nets(nodes);
    if nets.len() != definition.ports.len() {
        let (name, ports, given) = (card.target.typed(), definition.ports.len(), nets.len());
        let message =
            format!("subcircuit `{name}` has {ports} port(s), but {given} net(s) are given");
        let defined = definition.name.unwrap_or(card.target).location();
        return Err(card
            .target
            .error(Problem::Invalid, message)
            .with_hint(format!("it is defined at {defined}")));
    }
    for (port, net) in definition.ports.iter().zip(&nets) {
        if caller.outline.is_global(port) && port != net {
            let message = format!(
                "`{net}` is not connected, because its port is named as the global net `{port}`"
            );
            let warning = card
                .name
                .error(Problem::Ambiguous, message)
                .in_instance(path);
            caller.warn(warning.with_hint("rename the port; `gnd` is always ground, net 0"));
        }
    }
    let mut scope = caller.child(id, path, nets);
    for (name, value) in caller.outline.overrides.apply(path, &card.parameters) {
        match definition.parameter_index.get(name.text()) {
            Some(&index) => scope.give(index, caller.number(value)?),
            // A subcircuit that declares `m` does its own multiplying.
            None if name.text() == "m" => scope.multiplier *= caller.positive("m", value)?,
            None => return Err(name.unknown("parameter", definition.parameter_index.keys())),
        }
    }
    scope.evaluate_parameters()?;
    Ok(scope)
}
