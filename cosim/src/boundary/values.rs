//! Translating between particles and the words of the protocol.

use std::ops::Range;

use cosimo_kernel::{Error, Firing, Logic, LogicVec, Result, Sample};

use super::ports::{Reader, Writer};
use crate::design::{Span, Wiring};
use crate::transport::protocol::{Channel, code_at, set_code};

/// One side's copy of every channel, and which have changed since they last crossed.
struct Image {
    words: Vec<u64>,
    /// As they last crossed.
    crossed: Vec<u64>,
    changed: Vec<usize>,
    /// For each channel, how often it has changed since then.
    changes: Vec<u32>,
}

struct Source {
    reader: Reader,
    /// The position of each bit in the image, or for a real its word; `None` where it floats.
    places: Vec<Option<usize>>,
    is_real: bool,
    sent: Option<Sample>,
}

/// Counts of changes, one for each channel whatever its width.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub crossed: u64,
    pub hidden: u64,
}

pub(super) struct Values {
    pub channels: Vec<Channel>,
    /// Where each channel's words start in an image, and where the last one's end.
    starts: Vec<usize>,
    inputs: Image,
    outputs: Image,
    writers: Vec<(Span, Writer)>,
    sources: Vec<Source>,
    sources_of: Vec<Vec<usize>>,
    pub counts: Counts,
}

impl Image {
    fn new(words: usize, channels: usize) -> Self {
        Self {
            words: vec![0; words],
            crossed: vec![0; words],
            changed: Vec::new(),
            changes: vec![0; channels],
        }
    }

    fn note_change(&mut self, channel: usize) {
        if self.changes[channel] == 0 {
            self.changed.push(channel);
        }
        self.changes[channel] = self.changes[channel].saturating_add(1);
    }

    /// Visits each channel that now differs from what last crossed.
    fn cross(
        &mut self,
        starts: &[usize],
        counts: &mut Counts,
        mut visit: impl FnMut(usize, &[u64], Range<usize>),
    ) {
        for channel in self.changed.drain(..) {
            let range = starts[channel]..starts[channel + 1];
            let differs = self.words[range.clone()] != self.crossed[range.clone()];
            counts.crossed += u64::from(differs);
            counts.hidden +=
                u64::from(std::mem::take(&mut self.changes[channel])) - u64::from(differs);
            if differs {
                self.crossed[range.clone()].copy_from_slice(&self.words[range.clone()]);
                visit(channel, &self.words, range);
            }
        }
    }
}

impl Values {
    pub fn new(
        wiring: &Wiring,
        readers: impl Iterator<Item = (Span, Reader)>,
        writers: impl Iterator<Item = (Span, Writer)>,
    ) -> Self {
        let channels = wiring.channels.clone();
        let mut starts = vec![0];
        channels
            .iter()
            .for_each(|channel| starts.push(starts[starts.len() - 1] + channel.words()));
        let mut sources = Vec::new();
        let mut sources_of = vec![Vec::new(); channels.len()];
        for (span, reader) in readers {
            let homes = &wiring.homes[span.channel][span.bits.clone()];
            for home in homes.iter().flatten() {
                if sources_of[home.channel].last() != Some(&sources.len()) {
                    sources_of[home.channel].push(sources.len());
                }
            }
            let is_real = channels[span.channel].width == 0;
            let per_word = if is_real { 1 } else { 16 };
            let places = homes
                .iter()
                .map(|home| home.map(|bit| starts[bit.channel] * per_word + bit.position))
                .collect();
            sources.push(Source {
                reader,
                places,
                is_real,
                sent: None,
            });
        }
        let image = || Image::new(starts[channels.len()], channels.len());
        let (inputs, outputs) = (image(), image());
        let counts = Counts::default();
        Self {
            channels,
            starts,
            inputs,
            outputs,
            writers: writers.collect(),
            sources,
            sources_of,
            counts,
        }
    }

    /// The length of the longest message.
    pub fn most_words(&self) -> usize {
        self.channels.len() + self.inputs.words.len()
    }

    pub fn has_unsent_inputs(&self) -> bool {
        !self.inputs.changed.is_empty()
    }

    pub fn particles_wait(&self, cx: &Firing) -> bool {
        self.writers.iter().any(|(_, writer)| match writer {
            Writer::Bit(port) => cx.waiting(port) > 0,
            Writer::Bus(port) => cx.waiting(port) > 0,
            Writer::Real(port) => cx.waiting(port) > 0,
        })
    }

    /// Reads one particle from each input. On a bus of the wrong width, gives its channel too.
    pub fn read_particles(&mut self, cx: &mut Firing) -> Result<(), (usize, Error)> {
        let mut last_changed = None;
        for (span, writer) in &self.writers {
            let words = &mut self.inputs.words[self.starts[span.channel]..];
            let changed = match writer {
                Writer::Bit(port) => cx
                    .get(port)
                    .is_some_and(|bit| write_bits(words, span, &[bit])),
                Writer::Real(port) => cx.get(port).is_some_and(|real| {
                    std::mem::replace(&mut words[0], real.to_bits()) != real.to_bits()
                }),
                Writer::Bus(port) => match cx.get(port) {
                    Some(bus) if bus.len() != span.bits.len() => {
                        let message =
                            format!("is {} bits wide, but was sent {bus}", span.bits.len());
                        return Err((span.channel, Error::simulation(message)));
                    }
                    bus => bus.is_some_and(|bus| write_bits(words, span, &bus)),
                },
            };
            // The bits of a bus that change together are one change.
            if changed && last_changed.replace(span.channel) != Some(span.channel) {
                self.inputs.note_change(span.channel);
            }
        }
        Ok(())
    }

    pub fn encode_inputs(&mut self, message: &mut Vec<u64>) {
        self.inputs
            .cross(&self.starts, &mut self.counts, |channel, words, range| {
                message.push(channel as u64);
                message.extend_from_slice(&words[range]);
            });
    }

    /// Returns `None` if the message is malformed.
    pub fn decode_outputs(&mut self, mut message: &[u64]) -> Option<()> {
        while let Some((&number, rest)) = message.split_first() {
            let number = usize::try_from(number).ok()?;
            let channel = self
                .channels
                .get(number)
                .filter(|channel| channel.watched)?;
            let (value, rest) = rest.split_at_checked(channel.words())?;
            if (0..channel.width as usize)
                .any(|position| usize::from(code_at(value, position)) >= Logic::ALL.len())
            {
                return None;
            }
            self.outputs.words[self.starts[number]..][..value.len()].copy_from_slice(value);
            self.outputs.note_change(number);
            message = rest;
        }
        Some(())
    }

    /// Sends the value of every output, changed or not.
    pub fn put_all_outputs(&mut self, cx: &mut Firing) {
        self.put_changed_outputs(cx);
        self.sources
            .iter_mut()
            .for_each(|source| source.put(&self.outputs.words, cx));
    }

    pub fn put_changed_outputs(&mut self, cx: &mut Firing) {
        self.outputs
            .cross(&self.starts, &mut self.counts, |channel, words, _| {
                self.sources_of[channel]
                    .iter()
                    .for_each(|&source| self.sources[source].put(words, cx));
            });
    }
}

/// Returns whether anything changed.
fn write_bits(words: &mut [u64], span: &Span, bits: &[Logic]) -> bool {
    let mut changed = false;
    for (position, &bit) in span.bits.clone().zip(bits) {
        changed |= code_at(words, position) != bit as u8;
        set_code(words, position, bit as u8);
    }
    changed
}

impl Source {
    fn put(&mut self, words: &[u64], cx: &mut Firing) {
        let bit = |place: &Option<usize>| {
            place.map_or(Logic::Z, |place| {
                Logic::ALL[usize::from(code_at(words, place))]
            })
        };
        let value = match (&self.places[..], &self.reader) {
            ([place], _) if self.is_real => {
                Sample::Real(place.map_or(0.0, |word| f64::from_bits(words[word])))
            }
            ([place], Reader::Bit(_) | Reader::Sample(_)) => Sample::Logic(bit(place)),
            (places, _) => Sample::Bus(places.iter().map(bit).collect::<LogicVec>()),
        };
        if self.sent.as_ref() == Some(&value) {
            return;
        }
        match (&self.reader, self.sent.insert(value)) {
            (Reader::Bit(port), Sample::Logic(bit)) => cx.put(port, *bit),
            (Reader::Bus(port), Sample::Bus(bus)) => cx.put(port, bus.clone()),
            (Reader::Real(port), Sample::Real(real)) => cx.put(port, *real),
            (Reader::Sample(port), sample) => cx.put(port, sample.clone()),
            _ => unreachable!("the kinds were matched when the port was connected"),
        }
    }
}
