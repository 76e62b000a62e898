"""Slow work, and what can go wrong with it, as a visitor sees it."""

import shutil

import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.server import wait_until
from tests.web.services import Gates, Redis, sample_server, sample_worker

LOST_REQUESTS = ["Failed to load resource"]


@pytest.fixture(scope="module")
def gates(tmp_path_factory):
    return Gates(tmp_path_factory.mktemp("gates"))


@pytest.fixture(scope="module")
def server(tmp_path_factory, gates):
    with sample_server(
        tmp_path_factory.mktemp("server"), gates, MPFA_JOBS="2", MPFA_MAX_FILE_MB="1", MPFA_JOB_MEMORY_MB="500"
    ) as running:
        yield running


@pytest.fixture
def visit(new_page):
    def visit(server, **options):
        page = new_page(server.url, **options)
        page.goto("/sample")
        expect_answer(page, "quick")
        return page

    return visit


def ask(page, name):
    page.fill("#name", name)
    page.press("#name", "Enter")


def begin(page, name):
    ask(page, name)
    expect(page.locator("#sample-words")).to_have_text(f"Working on {name}")


def expect_answer(page, name):
    expect(page.locator("#answer")).to_have_text(f"{name.upper()} 3")
    expect(page.locator("#sample-status")).to_be_hidden()


def expect_message(page, words):
    expect(page.locator("#sample-message")).to_contain_text(words)
    expect(page.locator("#sample-message")).to_be_visible()
    expect(page.locator("#sample-bar")).to_be_hidden()


def retry(page, gates, name):
    gates.open(name)
    page.click("#sample-retry")
    expect_answer(page, name)


def is_gone(process):
    return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE


def test_slow_work_shows_progress_and_cached_work_takes_one_request(visit, server, gates, assert_accessible):
    page = visit(server)
    begin(page, "gated-a")
    expect(page.get_by_role("progressbar")).to_have_attribute("aria-valuenow", "40")
    expect(page.locator("#answer")).to_have_text("QUICK 3")
    assert_accessible(page)
    gates.open("gated-a")
    expect_answer(page, "gated-a")

    requests = []
    page.on("request", lambda request: requests.append(request.url))
    for name in ("quick-b", "gated-a"):
        ask(page, name)
        expect_answer(page, name)
    assert len(requests) == 2
    assert len(gates.runs("gated-a")) == 1


def test_a_failure_is_explained_and_the_last_result_stays(visit, server):
    page = visit(server)
    for name, words in [("refused", "choose another"), ("broken", "went wrong"), ("x" * 501, "at most 500")]:
        ask(page, name)
        expect_message(page, words)
        expect(page.locator("#answer")).to_have_text("QUICK 3")
        assert "secret detail" not in page.content()
    assert "secret detail" in server.log.read_text()


def test_work_that_outlasts_its_request_becomes_a_job_with_progress(visit, server, gates):
    page = visit(server)
    begin(page, "quick-gated")
    in_request, in_job = gates.runs("quick-gated")
    assert not psutil.pid_exists(in_request)
    assert psutil.Process(in_job).nice() > psutil.Process(in_job).parent().nice()
    gates.open("quick-gated")
    expect_answer(page, "quick-gated")


def test_work_that_outgrows_its_request_and_then_its_job_is_told_the_limit(visit, server, gates):
    page = visit(server)
    ask(page, "quick-greedy")
    expect_message(page, "memory limit of 500 MB")
    assert len(gates.runs("quick-greedy")) == 2
    ask(page, "after-that")
    expect_answer(page, "after-that")


def test_visitors_share_one_computation_and_a_cancel_stops_only_ones_own(visit, server, gates):
    first, second, third = visit(server), visit(server), visit(server)
    for page in (first, second, third):
        begin(page, "gated-b")
    assert len(gates.runs("gated-b")) == 1
    first.click("#sample-cancel")
    expect_message(first, "Cancelled")
    wait_until(lambda: len(gates.runs("gated-b")) == 2)
    gates.open("gated-b")
    expect_answer(second, "gated-b")
    expect_answer(third, "gated-b")
    assert len(gates.runs("gated-b")) == 2
    retry(first, gates, "gated-b")


def test_a_new_request_stops_the_job_it_replaces_even_if_it_never_looks_up(visit, server, gates):
    page = visit(server)
    ask(page, "gated-deaf")
    expect(page.locator("#sample-words")).to_have_text("Starting…")
    wait_until(lambda: gates.runs("gated-deaf"))
    process = psutil.Process(gates.runs("gated-deaf")[0])
    ask(page, "quick-c")
    expect_answer(page, "quick-c")
    wait_until(lambda: is_gone(process), 30)


def test_leaving_the_page_during_a_job_does_no_harm(visit, server, gates):
    page = visit(server)
    begin(page, "gated-c")
    page.evaluate("history.pushState({}, '', '/404'); dispatchEvent(new PopStateEvent('popstate'))")
    expect(page.get_by_role("heading", level=1)).to_contain_text("off the front")
    gates.open("gated-c")
    page.wait_for_timeout(1000)
    page.go_back()
    ask(page, "gated-c")
    expect_answer(page, "gated-c")


@pytest.mark.parametrize("victim", ["job", "web-worker"])
def test_a_kill_is_reported_and_a_retry_works(visit, server, gates, victim):
    page, name = visit(server, allow=LOST_REQUESTS), f"gated-{victim}"
    begin(page, name)
    job = psutil.Process(gates.runs(name)[0])
    (job if victim == "job" else job.parent().parent()).kill()
    expect_message(page, "interrupted")
    assert is_gone(job)
    retry(page, gates, name)


def test_a_wipe_during_a_job_is_reported_and_a_retry_works(visit, server, gates):
    page = visit(server)
    begin(page, "gated-wipe")
    shutil.rmtree(server.data.rename(server.data.with_name("wiped")), ignore_errors=True)
    expect_message(page, "interrupted")
    retry(page, gates, "gated-wipe")


def test_uploads_and_links_outlast_a_restart_until_deleted(visit, new_page, server, upload):
    page = visit(server, allow=LOST_REQUESTS)
    upload(page, b"kept,line\n1,2\n")
    expect(page.locator("#line")).to_have_text("kept,line")
    upload(page, bytes(1_500_000), "big.csv")
    expect(page.locator(".drop-message")).to_contain_text("big.csv is 1.5 MB, over the limit of 1 MB")

    server.stop()
    ask(page, "quick-d")
    expect(page.locator("#offline")).to_be_visible()
    shutil.rmtree(server.data / "results")
    server.start()
    page.locator("#offline button").click()
    expect_answer(page, "quick-d")
    expect(page.locator("#offline")).to_be_hidden()

    friend = new_page(server.url)
    friend.goto(page.url)
    expect(friend.locator("#line")).to_have_text("kept,line")
    with page.expect_response("**/_dash-update-component*"):
        page.click("#delete")
    friend.reload()
    expect_message(friend, "expired or was deleted")
    friend.click("#delete")
    expect(friend.locator(".mantine-Notification-root")).to_contain_text("expired or was deleted")


@pytest.mark.parametrize("event", ["paste", "drop"])
def test_cells_can_be_pasted_and_files_dropped(visit, server, event):
    page = visit(server)
    page.evaluate(
        """type => {
            const data = new DataTransfer(), text = `${type},b\\n1,2`;
            if (type === "paste") data.setData("text/plain", text); else data.items.add(new File([text], "a.csv"));
            const options = {clipboardData: data, dataTransfer: data, bubbles: true};
            document.body.dispatchEvent(new (type === "paste" ? ClipboardEvent : DragEvent)(type, options));
        }""",
        event,
    )
    expect(page.locator("#line")).to_have_text(f"{event},b")


def test_the_cap_the_time_limit_and_a_cache_with_no_room(visit, gates, tmp_path):
    limits = {"MPFA_JOBS": "1", "MPFA_WAIT_SECONDS": "3", "MPFA_JOB_SECONDS": "15", "MPFA_CACHE_MB": "0.00001"}
    with sample_server(tmp_path, gates, workers=1, **limits) as server:
        first, second = visit(server), visit(server)
        begin(first, "gated-long")
        ask(second, "late")
        expect(second.locator("#sample-words")).to_contain_text("Waiting")
        expect_message(second, "busy")
        expect_message(first, "time limit of 15 seconds")
        second.click("#sample-retry")
        expect_message(second, "cache is full")
        assert len(gates.runs("late")) == 1


def test_the_scaled_form_shares_everything_through_redis_and_recovers(visit, new_page, gates, upload, tmp_path):
    with (
        Redis(tmp_path / "redis") as redis,
        sample_worker(tmp_path / "worker", gates, redis.url) as worker,
        sample_server(tmp_path / "one", gates, workers=1, MPFA_REDIS_URL=redis.url) as one,
        sample_server(tmp_path / "two", gates, workers=1, MPFA_REDIS_URL=redis.url) as two,
    ):
        page, turn = visit(one), [one, two]

        def balance(route):
            turn.reverse()
            route.fulfill(response=route.fetch(url=route.request.url.replace(one.url, turn[0].url)))

        page.route("**/_dash-update-component*", balance)
        upload(page, b"in,redis\n1,2\n")
        expect(page.locator("#line")).to_have_text("in,redis")
        assert not any(tmp_path.glob("*/data/uploads")) and not any(tmp_path.glob("*/data/results"))

        begin(page, "gated-celery")
        assert psutil.Process(gates.runs("gated-celery")[0]) in worker.processes()
        page.click("#sample-cancel")
        expect_message(page, "Cancelled")

        begin(page, "gated-outage")
        redis.stop()
        expect_message(page, "Redis")
        redis.start()
        retry(page, gates, "gated-outage")

        begin(page, "gated-worker")
        worker.stop()
        expect_message(page, "interrupted")
        worker.start()
        retry(page, gates, "gated-worker")
        page.unroute_all(behavior="ignoreErrors")
