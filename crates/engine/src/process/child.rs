//! Waiting for a child, within its limits.

use std::io;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use super::os::Signals;
use super::output::Output;
use super::usage::Usage;
use super::{End, Finished, Limits, Overseer};

/// How often a running child is measured. Its end is noticed at once.
const TICK: Duration = Duration::from_millis(20);

/// A process that is running.
pub(super) trait Child {
    /// Passes output to `sink` until it ends or `time` is up. Returns whether it has ended.
    fn wait(&mut self, time: Duration, sink: &mut dyn FnMut(&[u8])) -> io::Result<bool>;

    /// What it and its descendants are using.
    fn usage(&self) -> Usage;
}

/// What was seen of a child, until it ended or had to be stopped.
pub(super) struct Measured {
    start: Instant,
    output: Output,
    most: Usage,
    /// Why it has to be stopped.
    stopped: Option<End>,
}

impl Measured {
    pub(super) fn of(
        child: &mut impl Child,
        limits: Limits,
        overseer: Overseer<'_>,
    ) -> io::Result<Self> {
        let (start, mut output) = (Instant::now(), Output::default());
        let (mut most, mut charged, mut sampled) = (Usage::default(), Duration::ZERO, start);
        let stopped = loop {
            if child.wait(TICK, &mut |bytes| output.push(bytes))? {
                break None;
            }
            let (usage, now) = (child.usage(), Instant::now());
            // If this thread was held up, it does not know what the child did meanwhile.
            let asleep =
                if usage.is_runnable { Duration::ZERO } else { (now - sampled).min(2 * TICK) };
            charged += usage.processor.saturating_sub(most.processor).max(asleep);
            sampled = now;
            most.processor = most.processor.max(usage.processor);
            most.memory = most.memory.max(usage.memory);
            if limits.memory.is_some_and(|limit| usage.memory > limit) {
                break Some(End::OutOfMemory);
            } else if limits.time.is_some_and(|limit| charged > limit) {
                break Some(End::TimedOut);
            } else if Signals::arrived() || overseer(charged) {
                break Some(End::Halted);
            }
        };
        Ok(Self { start, output, most, stopped })
    }

    /// The child is gone, with `status` if that is known.
    pub(super) fn finish(self, status: Option<ExitStatus>) -> Finished {
        Finished {
            end: self.stopped.or(status.map(End::Exited)).unwrap_or(End::Lost),
            output: self.output.into_text(),
            time: self.start.elapsed().max(self.most.processor),
            memory: self.most.memory,
        }
    }
}
