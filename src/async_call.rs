//! Async calls, for any executor.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::Poll;
use std::time::Instant;

use futures_timer::Delay;
use seck_vm::{Host, Machine, Output};

use crate::host::Pending;
use crate::{Code, Error, Instance, Result};

/// An async call that has begun. However it ends, even by being dropped, it leaves no call paused.
struct AsyncCall<'a, T> {
    instance: &'a mut Instance<T>,
    /// Wakes the task at the call's deadline. It is made at the first wait that needs it.
    alarm: Option<Delay>,
}

impl<T> Drop for AsyncCall<'_, T> {
    fn drop(&mut self) {
        self.instance.machine.abandon();
        self.instance.hosted.awaited = None;
    }
}

impl<T> AsyncCall<'_, T> {
    /// Waits for a host function, and gives the call its outcome.
    async fn wait(&mut self, mut pending: Pending) -> Result<()> {
        let deadline = self.instance.machine.deadline();
        let alarm = &mut self.alarm;
        let answering = poll_fn(|context| {
            if let Poll::Ready(answering) = pending.as_mut().poll(context) {
                return Poll::Ready(Ok(answering));
            }
            let Some(deadline) = deadline else { return Poll::Pending };
            let alarm = alarm.get_or_insert_with(|| Delay::new(deadline.saturating_duration_since(Instant::now())));
            Pin::new(alarm).poll(context).map(|()| Err(Error::timed_out()))
        });
        answering.await?(&mut self.instance.machine)
    }
}

/// Lets the executor run other tasks.
async fn yield_now() {
    let mut has_yielded = false;
    let yielding = poll_fn(|context| {
        if std::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    });
    yielding.await;
}

impl<T> Instance<T> {
    /// Runs the call that `begin` makes to its end.
    pub(crate) async fn run_async<O: Output>(
        &mut self,
        begin: impl FnOnce(&mut Machine, &mut dyn Host) -> Result<O>,
    ) -> Result<O> {
        let mut call = AsyncCall { instance: self, alarm: None };
        call.instance.hosted.awaited = None;
        let mut begin = Some(begin);
        loop {
            let (machine, mut host) = call.instance.parts();
            let stopped = match begin.take() {
                Some(begin) => begin(machine, &mut host),
                None => machine.resume_as(&mut host),
            };
            match stopped {
                Err(error) if error.code() == Code::Suspended && machine.is_paused() => {}
                ended => return ended,
            }
            match call.instance.hosted.awaited.take() {
                Some(pending) => call.wait(pending).await?,
                None if call.instance.machine.is_waiting() => {
                    return Err(Error::host("it suspended an async call, and gave it nothing to wait for"));
                }
                None => yield_now().await,
            }
        }
    }
}
