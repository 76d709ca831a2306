//! The cells that all code begins with.

/// A cell of data, and the steps that follow it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stub {
    /// The caller of a frame that the host makes. Its step ends the call.
    FromHost,
    /// The caller of the frame above a delimiter. Its step returns from the delimiter.
    Prompt,
    /// The header of what `tapp` makes. Its second step enters the closure in the accumulator.
    Instance,
    /// The headers of the two kinds of continuation.
    Resume,
    ResumeInPlace,
}

impl Stub {
    pub const ALL: [Stub; 5] = [Stub::FromHost, Stub::Prompt, Stub::Instance, Stub::Resume, Stub::ResumeInPlace];

    const fn steps(self) -> usize {
        match self {
            Stub::Instance => 2,
            Stub::FromHost | Stub::Prompt | Stub::Resume | Stub::ResumeInPlace => 1,
        }
    }

    /// The index of its cell of data.
    const fn start(self) -> usize {
        match (self as usize).checked_sub(1) {
            Some(previous) => Stub::ALL[previous].last() + 1,
            None => 0,
        }
    }

    /// The index of its last step.
    const fn last(self) -> usize {
        self.start() + self.steps()
    }

    /// The indexes of its cells, which the emitter checks.
    pub fn cells(self) -> std::ops::Range<usize> {
        self.start()..self.last() + 1
    }
}

pub const FROM_HOST: usize = Stub::FromHost.start();
pub const RETURNED_TO_HOST: usize = Stub::FromHost.last();
pub const PROMPT: usize = Stub::Prompt.start();
pub const INSTANCE: usize = Stub::Instance.start();
pub const ENTER: usize = Stub::Instance.last();
pub const RESUME: usize = Stub::Resume.start();
pub const RESUME_IN_PLACE: usize = Stub::ResumeInPlace.start();
