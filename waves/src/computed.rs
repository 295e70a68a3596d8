//! Signals that are computed from others on their way to a recorder.

use std::ops::Range;

use cosimo_kernel::{Channel, Cubic, Demand, Recorder, Result, Sample, SignalKind, Time};

use crate::curve::Piece;

/// Takes the time in seconds and the value of each input.
type Function = Box<dyn Fn(f64, &[f64]) -> f64>;

struct Column {
    /// Its signals among those that arrive.
    inputs: Range<usize>,
    /// With its name. Without one, the only input is passed on.
    function: Option<(String, Function)>,
    /// The largest value so far.
    size: f64,
}

/// Feeds a recorder with signals as they are, or with functions of several.
///
/// Declare the recorder's signals in order, then watch what each needs in the same order.
pub struct Computed<R> {
    recorder: R,
    columns: Vec<Column>,
    /// For each signal that arrives, the column to which it is passed on.
    routes: Vec<Option<usize>>,
    pieces: Vec<Piece>,
    /// The functions have been passed on up to here.
    now: Time,
}

/// How often a stretch may be halved, and into how many pieces it may fall, around a jump.
const MOST_HALVINGS: u32 = 36;
const MOST_PIECES: u32 = 4096;
/// The error of a value that comes from rounding its inputs.
const ROUNDING: f64 = 1e-14;

impl<R: Recorder> Computed<R> {
    /// Wraps `recorder`, which has no signals yet.
    pub fn new(recorder: R) -> Self {
        Self {
            recorder,
            columns: Vec::new(),
            routes: Vec::new(),
            pieces: Vec::new(),
            now: Time::ZERO,
        }
    }

    /// The recorder's next signal is the next one that arrives.
    pub fn pass(&mut self) {
        self.add(1, None);
    }

    /// The recorder's next signal is a function of the time and of the next `inputs` signals.
    pub fn compute(
        &mut self,
        name: impl Into<String>,
        inputs: usize,
        function: impl Fn(f64, &[f64]) -> f64 + 'static,
    ) {
        self.add(inputs, Some((name.into(), Box::new(function))));
    }

    fn add(&mut self, count: usize, function: Option<(String, Function)>) {
        let inputs = self.routes.len()..self.routes.len() + count;
        self.routes
            .resize(inputs.end, function.is_none().then_some(self.columns.len()));
        self.pieces.resize(inputs.end, Piece::UNKNOWN);
        self.columns.push(Column {
            inputs,
            function,
            size: 0.0,
        });
    }

    /// Passes on the functions until `end`, in pieces that are short enough to follow them.
    fn advance(&mut self, end: Time) -> Result<()> {
        let demand = self.recorder.demand();
        let start = std::mem::replace(&mut self.now, end).max(demand.from);
        if end < start
            || start > demand.to
            || self.columns.iter().all(|column| column.function.is_none())
        {
            return Ok(());
        }
        let (mut open, mut count) = (vec![(start, end, 0)], 0);
        while let Some((from, to, halvings)) = open.pop() {
            let (fits, is_close) = self.fit(from, to, demand.tolerance);
            let middle = Time::from_fs(from.as_fs().midpoint(to.as_fs()));
            if !is_close && middle > from && halvings < MOST_HALVINGS && count < MOST_PIECES {
                open.extend([(middle, to, halvings + 1), (from, middle, halvings + 1)]);
                count += 1;
                continue;
            }
            for (channel, cubic) in fits {
                self.recorder
                    .record(from, channel, &Sample::Analog(cubic))?;
            }
        }
        Ok(())
    }

    /// A cubic through four points of each function, and whether all are close in between too.
    fn fit(&mut self, from: Time, to: Time, tolerance: f64) -> (Vec<(usize, Cubic)>, bool) {
        let (mut fits, mut is_close, mut values) = (Vec::new(), true, Vec::new());
        let length = (to - from).as_seconds();
        for (channel, column) in self.columns.iter_mut().enumerate() {
            let Some((_, function)) = &column.function else {
                continue;
            };
            let curves: Vec<_> = self.pieces[column.inputs.clone()]
                .iter()
                .map(|piece| piece.between(from, to))
                .collect();
            let [y0, y1, y2, y3, early, late] = [0.0, 1.0, 2.0, 3.0, 0.4, 2.6].map(|third| {
                values.clear();
                values.extend(curves.iter().map(|curve| curve.at(third / 3.0)));
                function(from.as_seconds() + length * third / 3.0, &values)
            });
            let (d1, d2, d3) = (y1 - y0, y2 - 2.0 * y1 + y0, y3 - y0 + 3.0 * (y1 - y2));
            let in_thirds = [y0, d1 - d2 / 2.0 + d3 / 3.0, (d2 - d3) / 2.0, d3 / 6.0];
            let error = |third, exact: f64| (Cubic::new(in_thirds).at(third) - exact).abs();
            column.size = [y0, y1, y2, y3]
                .into_iter()
                .filter(|y| y.is_finite())
                .fold(column.size, |size, y| size.max(y.abs()));
            let noise = ROUNDING * values.iter().map(|value| value.abs()).sum::<f64>();
            let is_far = error(0.4, early).max(error(2.6, late)) > tolerance * column.size + noise;
            is_close &= !is_far;
            let rate = if length > 0.0 { 3.0 / length } else { 0.0 };
            fits.push((
                channel,
                Cubic::new(std::array::from_fn(|k| in_thirds[k] * rate.powi(k as i32))),
            ));
        }
        (fits, is_close)
    }
}

impl<R: Recorder> Recorder for Computed<R> {
    fn demand(&self) -> Demand {
        self.recorder.demand()
    }

    fn begin(&mut self, channels: &[Channel]) -> Result<()> {
        while self.routes.len() < channels.len() {
            self.pass();
        }
        let describe = |column: &Column| match &column.function {
            Some((name, _)) => Some(Channel::new(name, SignalKind::Analog)),
            None => channels.get(column.inputs.start).cloned(),
        };
        let channels: Vec<Channel> = self.columns.iter().filter_map(describe).collect();
        self.recorder.begin(&channels)
    }

    fn record(&mut self, time: Time, channel: usize, sample: &Sample) -> Result<()> {
        if time > self.now {
            self.advance(time)?;
        }
        match self.routes[channel] {
            Some(column) => self.recorder.record(time, column, sample)?,
            None => self.pieces[channel] = Piece::of(time, sample).unwrap_or(Piece::UNKNOWN),
        }
        Ok(())
    }

    fn is_done(&self) -> bool {
        self.recorder.is_done()
    }

    fn end(&mut self, time: Time) -> Result<()> {
        let passed = self.advance(time.max(self.now));
        self.recorder.end(time).and(passed)
    }
}

/// Feeds a recorder with the slope, per second, of its first signal, and with the others as they are.
pub struct Slope<R>(pub R);

impl<R: Recorder> Recorder for Slope<R> {
    fn demand(&self) -> Demand {
        self.0.demand()
    }

    fn begin(&mut self, channels: &[Channel]) -> Result<()> {
        self.0.begin(channels)
    }

    fn record(&mut self, time: Time, channel: usize, sample: &Sample) -> Result<()> {
        match sample {
            Sample::Analog(cubic) if channel == 0 => {
                let [_, c1, c2, c3] = cubic.coefficients();
                self.0.record(
                    time,
                    0,
                    &Sample::Analog(Cubic::new([c1, 2.0 * c2, 3.0 * c3, 0.0])),
                )
            }
            _ => self.0.record(time, channel, sample),
        }
    }

    fn is_done(&self) -> bool {
        self.0.is_done()
    }

    fn end(&mut self, time: Time) -> Result<()> {
        self.0.end(time)
    }
}
