from rip.api.jobs import resolve_job
from testkit.support import refusal, rip


def test_the_chosen_default_serves_jobs_and_devices_that_name_no_paper():
    assert rip("profiles", "default").stdout == "plain\n"
    rip("profiles", "default", "coated")
    assert resolve_job().paper.name == "coated"
    assert resolve_job(paper="plain").paper.name == "plain"
    assert resolve_job(device="label-zpl").paper.name == "thermal"


def test_a_default_that_is_gone_is_refused_and_not_replaced(user_profiles):
    rip("profiles", "new", "mine", "--from", "coated")
    rip("profiles", "default", "mine")
    (user_profiles / "papers" / "mine.toml").unlink()
    assert '"mine", is gone' in refusal("predict")
    assert rip("profiles", "default", "plain").stdout == "plain\n"
