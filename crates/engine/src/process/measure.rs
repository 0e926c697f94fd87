//! Waits for a process, and holds it to its limits.

use std::io;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use super::child::{RunningChild, Usage};
use super::finished::{FinishedProcess, ProcessEnd};
use super::limits::{ProcessLimits, ShouldStop};
use super::os::SignalCatcher;
use super::output::BoundedOutput;

/// How often a running process is measured. Its end is noticed at once.
const SAMPLE_INTERVAL: Duration = Duration::from_millis(20);

/// What was seen of a process, until it ended or had to be killed.
pub(super) struct Measurement {
    start: Instant,
    last_sample: Instant,
    output: BoundedOutput,
    peak: Usage,
    /// The time that counts against its limit.
    used_time: Duration,
    /// Why it has to be killed.
    must_end: Option<ProcessEnd>,
}

impl Measurement {
    /// Waits until `child` ends, or has to be killed. To kill it is left to the caller.
    pub(super) fn wait_for(
        child: &mut impl RunningChild,
        limits: ProcessLimits,
        should_stop: ShouldStop<'_>,
    ) -> io::Result<Self> {
        let start = Instant::now();
        let mut measurement = Self {
            start,
            last_sample: start,
            output: BoundedOutput::default(),
            peak: Usage::default(),
            used_time: Duration::ZERO,
            must_end: None,
        };
        while measurement.must_end.is_none() {
            let has_ended =
                child.wait(SAMPLE_INTERVAL, &mut |bytes| measurement.output.push(bytes))?;
            if has_ended {
                break;
            }
            let usage = child.usage();
            measurement.add_sample(usage);
            if limits.memory.is_some_and(|limit| usage.memory > limit) {
                measurement.must_end = Some(ProcessEnd::OutOfMemory);
            } else if limits.time.is_some_and(|limit| measurement.used_time > limit) {
                measurement.must_end = Some(ProcessEnd::TimedOut);
            } else if SignalCatcher::has_arrived() || should_stop(measurement.used_time) {
                measurement.must_end = Some(ProcessEnd::Stopped);
            }
        }
        Ok(measurement)
    }

    /// The process is gone, with `status` if that is known.
    pub(super) fn finish(self, status: Option<ExitStatus>) -> FinishedProcess {
        let own_end = status.map_or(ProcessEnd::ServerDied, ProcessEnd::Exited);
        FinishedProcess {
            end: self.must_end.unwrap_or(own_end),
            output: self.output.into_text(),
            time: self.start.elapsed().max(self.peak.processor),
            memory: self.peak.memory,
        }
    }

    fn add_sample(&mut self, usage: Usage) {
        let now = Instant::now();
        let time_running = usage.processor.saturating_sub(self.peak.processor);
        // If this thread was held up, it does not know whether the process slept all that time.
        let interval = (now - self.last_sample).min(2 * SAMPLE_INTERVAL);
        let time_asleep = if usage.is_runnable { Duration::ZERO } else { interval };
        self.used_time += time_running.max(time_asleep);
        self.last_sample = now;
        self.peak.processor = self.peak.processor.max(usage.processor);
        self.peak.memory = self.peak.memory.max(usage.memory);
    }
}
