import threading
import weakref
from functools import partial

from PySide6.QtCore import QObject

from kmdesk.errors import InputError
from kmdesk.gui.worker import Worker, Writer, in_gui_thread, stepped_in_gui_thread


def heard_from(worker):
    heard = []
    worker.news.connect(heard.append)
    worker.finished.connect(lambda result: heard.append(("finished", result)))
    worker.failed.connect(lambda message: heard.append(("failed", message)))
    worker.cancelled.connect(lambda: heard.append("cancelled"))
    return heard


def counting(count):
    yield from range(count)
    return count


def test_all_news_arrives_in_order_before_the_result(host, qtbot):
    heard = heard_from(worker := Worker(host))
    worker.start(lambda: counting(2000))
    qtbot.waitUntil(lambda: not worker.busy, timeout=60_000)
    assert heard == [*range(2000), ("finished", 2000)]


def test_nothing_is_heard_of_a_job_that_another_replaced(host, qtbot):
    yielded = threading.Event()

    def endless():
        while True:
            yield "stale"
            yielded.set()

    heard = heard_from(worker := Worker(host))
    worker.start(endless)
    assert yielded.wait(60)
    worker.start(lambda: counting(1))
    qtbot.waitUntil(lambda: worker.at_rest and not worker.busy, timeout=60_000)
    assert heard == ["cancelled", 0, ("finished", 1)]


def test_bad_input_becomes_a_message(host, qtbot):
    def refusing():
        raise InputError("Choose a smaller k.")

    heard = heard_from(worker := Worker(host))
    worker.start(refusing)
    qtbot.waitUntil(lambda: not worker.busy, timeout=60_000)
    assert heard == [("failed", "Choose a smaller k.")]


def test_a_writer_goes_on_after_a_failure_and_drops_all_jobs_when_canceled(host, qtbot):
    def refusing():
        raise InputError("The disk is full.")

    heard = heard_from(writer := Writer(host))
    writer.start(refusing)
    writer.start(lambda: counting(1))
    qtbot.waitUntil(lambda: not writer.busy, timeout=60_000)
    assert heard == [("failed", "The disk is full."), 0, ("finished", 1)]
    writer.start(lambda: counting(2))
    writer.start(lambda: counting(3))
    writer.cancel()
    writer.start(lambda: counting(0))
    qtbot.waitUntil(lambda: not writer.busy, timeout=60_000)
    assert heard[3:] == ["cancelled", ("finished", 0)]


def test_what_a_canceled_job_held_is_destroyed_in_the_gui_thread(host, qtbot):
    began, go_on, destroyers = threading.Event(), threading.Event(), []

    def holding(_):
        began.set()
        go_on.wait(60)
        yield

    held, worker = QObject(), Worker(host)
    weakref.finalize(held, lambda: destroyers.append(threading.get_ident()))
    worker.start(partial(holding, held))
    del held
    assert began.wait(60)
    worker.cancel()
    go_on.set()
    qtbot.waitUntil(lambda: bool(destroyers), timeout=60_000)
    assert destroyers == [threading.get_ident()]


def test_a_job_can_leave_a_call_to_the_gui_thread(host, qtbot):
    heard = heard_from(worker := Worker(host))
    worker.start(lambda: in_gui_thread(threading.get_ident))
    qtbot.waitUntil(lambda: not worker.busy, timeout=60_000)
    assert heard == [("finished", threading.get_ident())]


def test_shutting_down_does_not_wait_for_a_call_that_was_left_to_the_gui_thread(host):
    began, calls = threading.Event(), []

    def asking():
        began.set()
        yield from in_gui_thread(lambda: calls.append("made"))

    worker = Worker(host)
    worker.start(asking)
    assert began.wait(60)
    worker.shut_down()
    assert worker.at_rest
    assert not calls


def test_a_job_left_to_the_gui_thread_is_heard_step_by_step(host, qtbot):
    def painting():
        yield threading.get_ident()
        yield threading.get_ident()
        return "painted"

    heard = heard_from(worker := Worker(host))
    worker.start(lambda: stepped_in_gui_thread(painting()))
    qtbot.waitUntil(lambda: not worker.busy, timeout=60_000)
    assert heard == [threading.get_ident(), threading.get_ident(), ("finished", "painted")]


def test_a_job_left_to_the_gui_thread_is_closed_there_when_cancelled(host, qtbot):
    closed_in = []

    def endless():
        try:
            while True:
                yield "a page"
        finally:
            closed_in.append(threading.get_ident())

    with qtbot.waitSignal((worker := Worker(host)).news, timeout=60_000):
        worker.start(lambda: stepped_in_gui_thread(endless()))
    worker.shut_down()
    assert closed_in == [threading.get_ident()]
