//! Threads, interrupts and progress.
//!
//! A caller wraps its work in [`with_host`]. Inside, [`map`] spreads tasks over a pool that
//! lives for that call only, because a global pool deadlocks in a forked process. Long loops call
//! [`checkpoint`], which unwinds with [`Interrupted`] once the user has asked to stop. Work whose failure
//! should cost only its own rows runs [`isolated`].

use crate::outcome::{Fallible, Status};
use rayon::prelude::*;
use std::cell::RefCell;
use std::panic::{catch_unwind, resume_unwind, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{mpsc, Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Elementary operations below which starting a pool costs more than it saves.
const PARALLEL_WORK: usize = 1_000_000;

/// With fewer tasks than this for each thread, some threads would stand idle for much of the time.
/// The maps inside such tasks are shared too.
const TASKS_PER_THREAD: usize = 4;

/// An interrupt unwinds each piece of the tasks separately, so their number is bounded.
const MOST_PIECES: usize = 2048;

/// The payload with which an interrupted computation unwinds.
pub struct Interrupted;

/// What the embedding program provides. Its hooks run on the calling thread only.
#[derive(Clone, Copy)]
pub struct Host {
    /// The number of threads, or 0 for all available cores.
    pub threads: usize,
    /// Whether to stop, as after an interrupt or a time limit.
    pub interrupted: fn() -> bool,
    /// Shows the share of the work done and the time spent on it.
    pub progress: fn(f64, Duration),
}

enum Role {
    Unhosted,
    Caller { host: Host, polled: Instant, mapping: bool },
    Worker { stop: Arc<AtomicBool>, shares: bool },
}

thread_local! {
    static ROLE: RefCell<Role> = const { RefCell::new(Role::Unhosted) };
}

/// Runs `work` with the threads and hooks of `host`.
pub fn with_host<T>(host: Host, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<Role>);
    impl Drop for Restore {
        fn drop(&mut self) {
            ROLE.set(self.0.take().unwrap_or(Role::Unhosted));
        }
    }
    let _restore = Restore(Some(ROLE.replace(Role::Caller { host, polled: Instant::now(), mapping: false })));
    work()
}

/// The host, if this is the calling thread and a poll is due.
fn host_to_poll() -> Option<Host> {
    ROLE.with_borrow_mut(|role| match role {
        Role::Caller { host, polled, .. } if polled.elapsed() >= POLL_INTERVAL => {
            *polled = Instant::now();
            Some(*host)
        }
        _ => None,
    })
}

/// Unwinds with [`Interrupted`] if the user has asked to stop. Costs about 30 ns.
pub fn checkpoint() {
    let stopped = ROLE.with_borrow(|role| matches!(role, Role::Worker { stop, .. } if stop.load(Relaxed)));
    if stopped || host_to_poll().is_some_and(|host| (host.interrupted)()) {
        resume_unwind(Box::new(Interrupted));
    }
}

/// The result of `work`, or [`Status::Internal`] if it panics. An interrupt passes through.
pub fn isolated<T>(work: impl FnOnce() -> Fallible<T>) -> Fallible<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| match payload.is::<Interrupted>() {
        true => resume_unwind(payload),
        false => Err(Status::Internal),
    })
}

/// Marks the calling thread as inside, or outside, a map. Returns its host if that is a change.
fn set_mapping(now: bool) -> Option<Host> {
    ROLE.with_borrow_mut(|role| match role {
        Role::Caller { host, mapping, .. } if *mapping != now => {
            *mapping = now;
            Some(*host)
        }
        _ => None,
    })
}

/// The results of `task` for `0..count`, in order, whatever the number of threads.
///
/// `cost` is a rough count of the elementary operations in one task. The outermost map of more
/// than one task starts the threads, and reports progress.
pub fn map<T: Send>(count: usize, cost: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (task, work): (&(dyn Fn(usize) -> T + Sync), usize) = (&task, count.saturating_mul(cost));
    if count < 2 || work < PARALLEL_WORK {
        let checked = |index| {
            checkpoint();
            task(index)
        };
        return (0..count).map(checked).collect();
    }
    let piece = count.div_ceil(MOST_PIECES);
    let results: Vec<Mutex<Vec<T>>> = (0..count.div_ceil(piece)).map(|_| Mutex::default()).collect();
    // Only this much is compiled for each type of result.
    run(count, piece, work, &|index| {
        checkpoint();
        let result = task(index);
        results[index / piece].lock().unwrap_or_else(PoisonError::into_inner).push(result);
    });
    let mut all = Vec::with_capacity(count);
    results
        .into_iter()
        .for_each(|piece| all.extend(piece.into_inner().unwrap_or_else(PoisonError::into_inner)));
    all
}

type Task<'a> = &'a (dyn Fn(usize) + Sync);

/// Runs the tasks. Those of one `piece` run in order, on one thread.
fn run(count: usize, piece: usize, work: usize, task: Task) {
    if ROLE.with_borrow(|role| matches!(role, Role::Worker { shares: true, .. })) {
        return spread(count, piece, task);
    }
    let Some(host) = set_mapping(true) else { return (0..count).for_each(task) };
    /// A panic must end the map too, since the work may go on after it.
    struct EndOfMap;
    impl Drop for EndOfMap {
        fn drop(&mut self) {
            set_mapping(false);
        }
    }
    let _end = EndOfMap;
    if run_on_pool(host, count, piece, work, task).is_none() {
        let started = Instant::now();
        for index in 0..count {
            (host.progress)(index as f64 / count as f64, started.elapsed());
            task(index);
        }
    }
}

/// The tasks on the pool that this thread belongs to.
fn spread(count: usize, piece: usize, task: Task) {
    let pieces = (0..count.div_ceil(piece)).into_par_iter().with_max_len(4);
    pieces.for_each(|at| (at * piece..count.min((at + 1) * piece)).for_each(task));
}

/// `None` if one thread is wanted, or if the system grants no more.
fn run_on_pool(host: Host, count: usize, piece: usize, work: usize, task: Task) -> Option<()> {
    let threads = match host.threads {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        wanted => wanted,
    };
    if threads == 1 {
        return None;
    }
    let stop = Arc::new(AtomicBool::new(false));
    let (shared, shares) = (Arc::clone(&stop), count < TASKS_PER_THREAD * threads);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.min(count.max(work / PARALLEL_WORK)))
        .start_handler(move |_| ROLE.set(Role::Worker { stop: Arc::clone(&shared), shares }))
        .build()
        .ok()?;
    let (started, done) = (Instant::now(), AtomicUsize::new(0));
    let counted = |index| {
        task(index);
        done.fetch_add(1, Relaxed);
    };
    let results = pool.in_place_scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        scope.spawn(move |_| {
            spread(count, piece, &counted);
            sender.send(()).unwrap_or_default();
        });
        loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                // The host is not asked again once it has said to stop.
                Err(mpsc::RecvTimeoutError::Timeout) if stop.load(Relaxed) => {}
                Err(mpsc::RecvTimeoutError::Timeout) if (host.interrupted)() => stop.store(true, Relaxed),
                Err(mpsc::RecvTimeoutError::Timeout) => {
                    (host.progress)(done.load(Relaxed) as f64 / count as f64, started.elapsed());
                }
                finished => break finished.ok(),
            }
        }
    });
    if stop.load(Relaxed) {
        resume_unwind(Box::new(Interrupted));
    }
    results
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    fn host(threads: usize, interrupted: fn() -> bool) -> Host {
        Host { threads, interrupted, progress: |_, _| {} }
    }

    #[test]
    fn results_keep_their_order_on_any_number_of_threads() {
        for threads in [1, 2, 5] {
            let squares = with_host(host(threads, || false), || {
                map(100, PARALLEL_WORK, |i| map(3, PARALLEL_WORK, |j| i * j)[2])
            });
            assert_eq!(squares, (0..100).map(|i| 2 * i).collect::<Vec<_>>());
        }
    }

    #[test]
    fn the_maps_inside_two_tasks_use_every_thread() {
        let (seen, deadline) = (Mutex::new(HashSet::new()), Instant::now() + Duration::from_secs(20));
        // A task holds its thread until all six have come, so that no thread can do the work of others.
        let wait = |_| {
            seen.lock().unwrap().insert(std::thread::current().id());
            while seen.lock().unwrap().len() < 6 && Instant::now() < deadline {
                std::thread::sleep(Duration::from_millis(1));
            }
        };
        with_host(host(6, || false), || map(2, 50 * PARALLEL_WORK, |_| map(50, PARALLEL_WORK, wait)));
        assert_eq!(seen.lock().unwrap().len(), 6);
    }

    #[test]
    fn an_interrupt_stops_endless_tasks() {
        for threads in [1, 2] {
            let endless = |_| loop {
                checkpoint();
            };
            let outcome = catch_unwind(|| {
                with_host(host(threads, || true), || {
                    map(2, PARALLEL_WORK, |_| map::<()>(4, PARALLEL_WORK, endless))
                })
            });
            assert!(outcome.unwrap_err().is::<Interrupted>());
        }
    }

    #[test]
    fn isolated_work_loses_only_its_own_result_and_can_be_interrupted() {
        with_host(host(2, || false), || {
            let found = map(4, PARALLEL_WORK, |i| isolated(|| Ok([7, 8, 9][i])));
            assert_eq!(found, [Ok(7), Ok(8), Ok(9), Err(Status::Internal)]);
            assert_eq!(isolated(|| Ok(map(4, PARALLEL_WORK, |i| [7][i]))), Err(Status::Internal));
            assert!(map(4, PARALLEL_WORK, |_| rayon::current_thread_index()).iter().all(Option::is_some));
        });
        let endless = || {
            isolated::<()>(|| loop {
                checkpoint()
            })
        };
        assert!(catch_unwind(|| with_host(host(1, || true), endless)).unwrap_err().is::<Interrupted>());
    }

    #[test]
    fn a_panic_in_a_worker_reaches_the_caller() {
        let outcome =
            catch_unwind(|| with_host(host(2, || false), || map(8, PARALLEL_WORK, |i| assert!(i != 5))));
        assert!(!outcome.unwrap_err().is::<Interrupted>());
    }
}
