#!/usr/bin/env python3
"""spaCy's entity recogniser behind FastAPI. It prints its address, and answers as `serve` does."""

import socket
from typing import Any

import spacy
import uvicorn
from fastapi import FastAPI
from fastapi.responses import JSONResponse
from spacy_peer import NOT_LOADED, entities


def main() -> None:
    nlp = spacy.load("en_core_web_sm", exclude=NOT_LOADED.split())

    # On one core, FastAPI's threads and its own encoder would only slow it down.
    async def tag(record: dict[str, Any]) -> JSONResponse:
        record["spans"] = [
            {"start": span.start_char, "end": span.end_char, "label": label, "text": span.text}
            for span, label in entities(nlp(record["text"]), trims=False)
        ]
        return JSONResponse(record)

    app = FastAPI()
    app.add_api_route("/tag", tag, methods=["POST"])
    listener = socket.create_server(("127.0.0.1", 0))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    print(f"http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
    config = uvicorn.Config(app, loop="uvloop", http="httptools", log_level="warning")
    uvicorn.Server(config).run([listener])


if __name__ == "__main__":
    main()
