//! Finds the devices whose inputs have moved, at a cost that does not grow with the quiet ones.

#[derive(Default)]
pub(super) struct Latency {
    /// For each unknown, how far it may move unnoticed, and where it was last noticed.
    pub slack: Vec<f64>,
    noticed: Vec<f64>,
    /// For each unknown, the devices that read it.
    readers: Vec<Vec<u32>>,
    is_awake: Vec<bool>,
    awake: Vec<u32>,
}

impl Latency {
    /// Takes the unknowns that each device reads.
    pub fn new<'a>(size: usize, reads: impl ExactSizeIterator<Item = &'a [u32]>) -> Self {
        let (mut readers, is_awake) = (vec![Vec::new(); size], vec![false; reads.len()]);
        for (device, unknowns) in (0..).zip(reads) {
            for &unknown in unknowns {
                let readers = &mut readers[unknown as usize];
                readers.extend((readers.last() != Some(&device)).then_some(device));
            }
        }
        Self {
            slack: vec![0.0; size],
            noticed: vec![0.0; size],
            readers,
            is_awake,
            awake: Vec::new(),
        }
    }

    /// Makes a device due, whether or not its inputs move.
    #[inline]
    pub fn wake(&mut self, device: u32) {
        if !std::mem::replace(&mut self.is_awake[device as usize], true) {
            self.awake.push(device);
        }
    }

    /// Notes that every device is about to be evaluated at `x`.
    pub fn settle(&mut self, x: &[f64]) {
        self.noticed.copy_from_slice(x);
        self.awake.clear();
        self.is_awake.fill(false);
    }

    /// Fills an empty list with the devices that are due.
    #[inline]
    pub fn collect(&mut self, x: &[f64], due: &mut Vec<u32>) {
        std::mem::swap(due, &mut self.awake);
        let unknowns = x
            .iter()
            .zip(&mut self.noticed)
            .zip(&self.slack)
            .zip(&self.readers);
        for (((&x, noticed), &slack), readers) in unknowns {
            if (x - *noticed).abs() > slack {
                *noticed = x;
                for &device in readers {
                    if !std::mem::replace(&mut self.is_awake[device as usize], true) {
                        due.push(device);
                    }
                }
            }
        }
        due.iter()
            .for_each(|&device| self.is_awake[device as usize] = false);
    }
}
