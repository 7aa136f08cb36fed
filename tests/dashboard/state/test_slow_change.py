import threading

from dashboard.state.workspace import Workspace


def test_the_next_run_waits_for_a_change_that_is_still_being_applied():
    work = Workspace.with_sample()
    begun = threading.Event()
    may_finish = threading.Event()

    def slow_change():
        begun.set()
        may_finish.wait()
        work.describe(notes="typed")

    threading.Thread(target=work.attempt, args=(slow_change,)).start()
    begun.wait()
    threading.Timer(0.2, may_finish.set).start()
    work.wait_for_changes()
    assert work.project.notes == "typed"
