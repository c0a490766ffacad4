import itertools
import threading
import time

from explorer.runs.pool import Activity, Pool

PATIENCE = 30


def submit(pool, frames, wanted=lambda: True):
    ended = threading.Event()
    activity = Activity(frames, lambda: (activity.finished or activity.cancelled) and ended.set(), wanted)
    pool.submit(activity)
    return activity, ended


def endless(closed=None):
    try:
        yield from itertools.count(1)
    finally:
        if closed:
            closed.set()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_endless_work_does_not_keep_a_newcomer_from_one_worker():
    pool = Pool(1)
    hogs = [submit(pool, endless())[0] for _ in range(3)]
    newcomer, ended = submit(pool, (frame for frame in ("first", "last")))
    assert ended.wait(PATIENCE)
    assert newcomer.frame == "last"
    before = [hog.frame for hog in hogs]
    wait_until(lambda: all(hog.frame != frame for hog, frame in zip(hogs, before, strict=True)))
    for hog in hogs:
        pool.cancel(hog)
    wait_until(lambda: pool.load == 0)


def test_no_more_work_runs_at_once_than_there_are_workers():
    inside, most = set(), []

    def watched(name):
        for _ in range(5):
            inside.add(name)
            time.sleep(0.01)
            most.append(len(inside))
            inside.discard(name)
            yield

    pool = Pool(2)
    for _, ended in [submit(pool, watched(name)) for name in range(6)]:
        assert ended.wait(PATIENCE)
    assert max(most) == 2


def test_one_failure_touches_nobody_else():
    pool = Pool(1)
    failing, failed = submit(pool, (1 / number for number in (1, 0)))
    other, ended = submit(pool, (frame for frame in [7]))
    assert failed.wait(PATIENCE)
    assert ended.wait(PATIENCE)
    assert isinstance(failing.error, ZeroDivisionError)
    assert (other.frame, other.error) == (7, None)


def test_work_that_nobody_wants_is_ended_and_freed():
    pool, closed, here = Pool(1), threading.Event(), [True]
    activity, _ = submit(pool, endless(closed), lambda: here[0])
    wait_until(lambda: activity.frame)
    here[0] = False
    assert closed.wait(PATIENCE)


def test_paused_work_leaves_the_pool_and_resumes_where_it_was():
    pool = Pool(1)
    activity, _ = submit(pool, endless())
    wait_until(lambda: activity.frame)
    activity.paused = True
    wait_until(lambda: pool.load == 0)
    paused_at = activity.frame
    pool.submit(activity)
    wait_until(lambda: activity.frame > paused_at)
    pool.cancel(activity)
