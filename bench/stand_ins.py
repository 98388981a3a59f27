"""Just enough of AWS on loopback to measure the packaged API function: moto is too slow for large lists.

DynamoDB's reads and writes go to an embedded store, and what is sent to S3 is thrown away.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from chalicelib.store.table import Op, Span, Table, Write, key_of

from .harness import OFFLINE, Deployment, serving

_TABLE = "rows"
_OPERATIONS = {"Put": Op.PUT, "Delete": Op.DELETE}


@contextmanager
def standing_in(deployed: Deployment) -> Iterator[dict[str, str]]:
    """Gives the variables that send a function here."""
    root_key = (deployed.data / "root.key").read_text()

    class Handler(BaseHTTPRequestHandler):
        protocol_version, disable_nagle_algorithm = "HTTP/1.1", True

        def do_POST(self) -> None:
            body = self.rfile.read(int(self.headers["Content-Length"]))
            service, _, operation = self.headers.get("X-Amz-Target", "s3").partition(".")
            if service == "s3":
                answer = "<Result><UploadId>1</UploadId></Result>" if self.command == "POST" else ""
            elif service == "secretsmanager":
                answer = json.dumps({"SecretString": root_key})
            else:
                answer = json.dumps(_from_table(deployed.ctx.store.table, operation, json.loads(body)))
            self.send_response_only(200)
            for name in ("ETag", "x-amz-checksum-crc32"):
                self.send_header(name, self.headers.get(name, "1"))
            self.send_header("Content-Length", str(len(answer)))
            self.end_headers()
            self.wfile.write(answer.encode())

        do_PUT = do_POST

    with serving(server := ThreadingHTTPServer(("127.0.0.1", 0), Handler)):
        server.socket.listen(64)
        names = {"BLOCKROLL_TABLE": _TABLE, "BLOCKROLL_BUCKET": "blobs", "BLOCKROLL_SECRET": "root"}
        yield OFFLINE | names | {"AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.server_port}"}


def _from_table(table: Table, operation: str, request: dict[str, Any]) -> dict[str, Any]:
    if operation == "BatchGetItem":
        return {
            "Responses": {_TABLE: table.get_many([*map(key_of, request["RequestItems"][_TABLE]["Keys"])])}
        }
    if operation == "Query":
        span = Span(*(request["ExpressionAttributeValues"][f":{name}"]["S"] for name in Span._fields))
        rows, cut = table.query(span, request["Limit"], descending=not request["ScanIndexForward"])
        return {"Items": rows} | (
            {"LastEvaluatedKey": {"pk": rows[-1]["pk"], "sk": rows[-1]["sk"]}} if cut else {}
        )
    table.transact(  # with one writer, every condition holds
        [
            Write(_OPERATIONS[kind], key_of(it.get("Item") or it["Key"]), it.get("Item"))
            for item in request["TransactItems"]
            for kind, it in item.items()
            if kind in _OPERATIONS
        ]
    )
    return {}
