"""A toy sentiment rule as a system under test, with relations of its own.

winnow morph --sources reviews.txt -- python3 mood.py
"""
import json
import sys
from typing import Any

WORDS = {"good": 1, "great": 2, "quiet": 1, "bad": -1, "broken": -2, "slow": -1}


def answer(request: dict[str, Any]) -> dict[str, Any]:
    if request["op"] == "describe":
        return {"relations": [{"name": "shout"}, {"name": "pad", "parameters": [1, 2, 4, 8, 16]}]}
    text: str = request["input"]
    if request["op"] == "transform":
        return {"input": text.upper() if request["relation"] == "shout" else "well " * int(request["parameter"]) + text}
    score = sum(WORDS.get(word, 0) for word in text.lower().split()[:10])  # The fault: only ten words are read.
    return {"output": "happy" if score > 0 else "unhappy", "context": [score, len(text)]}


for line in sys.stdin:
    print(json.dumps(answer(json.loads(line))), flush=True)
