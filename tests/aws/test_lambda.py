"""The handlers in the built zip, each under its own role, serving their events against moto."""

import json
import time

import pytest

from infra.sandbox import FunctionError, gateway_event
from tests.support import aws
from tests.support.aws_stack import deployed
from tests.support.live import eventually
from tests.support.loopback import Reply
from tests.support.receiver import Receiver
from tests.support.world import ANN, BO, MAL

pytestmark = pytest.mark.slow

BASE_URL = "https://gateway.execute-api.us-east-1.amazonaws.com/api"


@pytest.fixture(scope="module")
def site(package, code, tmp_path_factory):
    with deployed(package, code, tmp_path_factory.mktemp("data")) as world:
        yield world


@pytest.fixture
def stack(site):
    """Whatever a test does, IAM must allow it."""
    yield site.stack
    site.stack.account.sabotage = None
    site.stack.pump()
    assert site.stack.account.denied == []


@pytest.fixture
def receiver(site, stack):
    with Receiver(site.server()) as receiver:
        yield receiver
        stack.account.sabotage = None
        site.server().delete(receiver.path)


def failing(operation, code="AccessDeniedException"):
    refusal = Reply.json({"__type": code, "message": MAL}, 400)
    return lambda request: refusal if operation in request.headers.get("x-amz-target", "") else None


def test_a_block_reaches_a_webhook_through_the_stream_and_the_queue(site, stack, receiver):
    ann = site.actor(ANN)
    made = ann.send("Block", MAL, expect=201)
    assert made["id"].startswith(f"{BASE_URL}/v1/") and ann.get(made["id"]).json == made
    assert (ann.verdict(MAL), ann.collection("blocked")) == ("block", [MAL])
    assert receiver.requests == []

    assert stack.pump() <= 2, "One wake-up for the event, and at most one for its delivery"
    [event] = receiver.events()
    assert (event["type"], event["data"]["added"][0]["target"]) == ("list.changed", MAL)
    assert stack.stream_event() is None


def test_a_first_retry_comes_by_a_delayed_message(site, stack, receiver):
    receiver.queue(Reply(500))
    site.actor(ANN).put("retried.example")
    stack.pump()
    assert len(receiver.requests) == 1
    delayed = aws.client("sqs").get_queue_attributes(QueueUrl=stack.values["Queue"], AttributeNames=["All"])
    assert delayed["Attributes"]["ApproximateNumberOfMessagesDelayed"] == "1"

    eventually(lambda: time.sleep(0.25) or (stack.pump() and len(receiver.requests) == 2))
    assert len(set(receiver.ids())) == 1 and receiver.states() == ["delivered"]


def test_the_schedule_delivers_what_the_stream_missed(site, stack, receiver):
    site.actor(ANN).put("missed.example")
    assert stack.stream_event() and not stack.pump()
    stack.tick()
    assert [event["data"]["added"][0]["target"] for event in receiver.events()] == ["missed.example"]


def test_the_stream_goes_back_to_a_wake_up_that_was_not_sent(site, stack, receiver):
    site.actor(ANN).put("unsent.example")
    event, stack.account.sabotage = stack.stream_event(), failing("SendMessageBatch")
    first = event["Records"][0]["dynamodb"]["SequenceNumber"]
    assert stack.invoke("StreamFunction", event) == {"batchItemFailures": [{"itemIdentifier": first}]}

    stack.account.sabotage = None
    assert stack.invoke("StreamFunction", event) == {"batchItemFailures": []}
    assert len(receiver.news()) == 1


def test_only_the_messages_that_failed_come_back(site, stack, receiver):
    site.actor(ANN).put("queued.example")
    stack.invoke("StreamFunction", stack.stream_event())
    event = stack.queue_event()
    [good] = event["Records"]
    event["Records"].append(good | {"messageId": "bad", "body": "not a wake-up"})

    def returned():
        return [each["itemIdentifier"] for each in stack.invoke("QueueFunction", event)["batchItemFailures"]]

    stack.account.sabotage = failing("Query")
    assert returned() == [good["messageId"], "bad"]
    stack.account.sabotage = None
    assert returned() == ["bad"] and len(receiver.events()) == 1


def test_a_file_in_any_encoding_is_imported_through_the_bucket(site, stack):
    bo = site.actor(BO)
    file = "#domain,#public_comment\r\nbücher.example,Grüße\r\n".encode("utf-16")
    job = bo.post("/v1/lists/me/imports", file, headers={"Content-Type": "text/csv"}, expect=202)
    stack.pump()
    assert bo.get(job.headers["location"]).json["state"] == "done"
    assert [(it["target"], it["comment"]) for it in bo.rules()] == [("xn--bcher-kva.example", "Grüße")]
    assert ("QueueRole", "s3:GetObject") in stack.account.calls


def test_a_repeated_parameter_keeps_every_value(site, stack):
    admin = site.admin()
    admin.put("a.example", "b.example", "c.example")
    admin.remove("a.example", "c.example")
    assert admin.targets() == ["b.example"]


def test_a_browser_is_let_in_and_can_read_every_refusal(site, stack):
    preflight = site.nobody.request("OPTIONS", "/v1/lists/me/rules", expect=204)
    assert "Authorization" in preflight.headers["access-control-allow-headers"].split(",")
    assert "DELETE" in preflight.headers["access-control-allow-methods"]
    for method, path, status in [("GET", "/v1/me", 401), ("GET", "/nothing", 404), ("PUT", "/health", 405)]:
        answer = site.nobody.request(method, path, expect=status)
        assert answer.headers["content-type"] == "application/problem+json"
        assert answer.headers["access-control-allow-origin"] == "*"


def test_the_zip_holds_the_console_and_the_openapi_pages(site, stack):
    assert site.nobody.get("/openapi.json").json["servers"] == [{"url": BASE_URL}]
    assert site.nobody.get("/").headers["content-type"].startswith("text/html")
    without_slash = stack.invoke("ApiFunction", gateway_event("GET", "", {}))
    assert (without_slash["statusCode"], without_slash["headers"]["Location"]) == (308, "api/")


def codes_in(function):
    lines = [json.loads(line) for line in function.log().splitlines() if line[:1] == "{"]
    return {cause["code"] for line in lines for cause in line.get("error", [])}


def test_errors_from_s3_and_sqs_are_logged_with_their_code(site, stack):
    refusal = Reply(400, b"<Error><Code>KMS.DisabledException</Code></Error>")
    stack.account.sabotage = lambda request: refusal if request.method == "PUT" else None
    site.actor(BO).post("/v1/lists/me/imports", b"refused.example", expect=503)
    assert "KMS.DisabledException" in codes_in(stack.function("ApiFunction"))

    stack.account.sabotage = failing("SendMessageBatch", "KmsThrottled")
    site.actor(BO).post("/v1/lists/me/imports", b"unsent.example", expect=202)
    stack.invoke("StreamFunction", stack.stream_event())
    assert "KmsThrottled" in codes_in(stack.function("StreamFunction"))
    stack.account.sabotage = None
    stack.tick()


def test_an_error_from_secrets_manager_is_logged_with_its_code(site, stack):
    stack.close()  # the root key is read at a cold start
    stack.account.sabotage = failing("GetSecretValue", "DecryptionFailure")
    site.actor(BO).get("/v1/me", expect=503)
    assert "DecryptionFailure" in codes_in(stack.function("ApiFunction"))


def test_logs_are_json_with_a_request_id_and_hold_no_token_or_target(site, stack, receiver):
    ann, target = site.actor(ANN), "https://secret-target.example/users/x"
    answer = ann.post(ann.me["outbox"], {"type": "Block", "object": target})
    ann.put("secret-target example", expect=400)
    ann.rules(q="secret-target")
    assert len(receiver.news()) == 1
    stack.tick()
    stack.account.sabotage = failing("DynamoDB")
    ann.post("/v1/check", {"subjects": [target]}, expect=503)
    with pytest.raises(FunctionError):
        stack.tick()

    logs = stack.logs()
    for private in (
        "secret-target",
        "bad.example",
        "town.example",
        ann.token[-20:],
        receiver.secret,
        "/hook",
    ):
        assert private not in "".join(logs.values())
    lines = {name: [json.loads(it) for it in log.splitlines() if it[:1] == "{"] for name, log in logs.items()}
    assert answer.headers["x-request-id"] in [line["request"] for line in lines.pop("ApiFunction")]
    for name, its_lines in lines.items():
        assert its_lines and {line["request"] for line in its_lines} <= set(stack.function(name).request_ids)
    assert all(
        line[:1] == "{" for name in logs.keys() - {"ScheduleFunction"} for line in logs[name].splitlines()
    )
