//! Runs jobs in parallel, one per thread, so that each can be timed.

use std::io;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

/// Does `work` for each job, on as many threads as the current rayon pool has. This thread gives
/// each result to `done` as it finishes, with the job's index, until that breaks.
///
/// Each worker has a pool to itself. In a shared pool, a job that waits for its own parallel loop
/// picks up another job meanwhile, and is timed for both.
pub fn run<J: Sync, R: Send, B>(
    jobs: &[J],
    work: impl Fn(&J) -> R + Sync,
    mut done: impl FnMut(usize, R) -> ControlFlow<B>,
) -> io::Result<ControlFlow<B>> {
    let next = AtomicUsize::new(0);
    let (next, work) = (&next, &work);
    thread::scope(|scope| {
        // Dropping the receiver ends every worker after its current job.
        let (sender, receiver) = mpsc::channel();
        for _ in 0..rayon::current_num_threads().min(jobs.len()) {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
            let (pool, sender) = (pool.map_err(io::Error::other)?, sender.clone());
            let take_jobs = move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let sent = jobs.get(index).map(|job| sender.send((index, work(job))));
                    if !matches!(sent, Some(Ok(()))) {
                        return;
                    }
                }
            };
            thread::Builder::new().spawn_scoped(scope, move || pool.install(take_jobs))?;
        }
        drop(sender);
        Ok((receiver.into_iter()).try_for_each(|(index, result)| done(index, result)))
    })
}

/// The results of [`run`], in the order of the jobs. `tick` is called as each finishes.
pub fn map<J: Sync, R: Send>(
    jobs: &[J],
    work: impl Fn(&J) -> R + Sync,
    mut tick: impl FnMut(&R),
) -> io::Result<Vec<R>> {
    let mut results = Vec::with_capacity(jobs.len());
    let _: ControlFlow<()> = run(jobs, work, |index, result| {
        tick(&result);
        results.push((index, result));
        ControlFlow::Continue(())
    })?;
    results.sort_by_key(|(index, _)| *index);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}
