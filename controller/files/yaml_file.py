"""YAML files checked against a pydantic model, with the line of every value kept for messages.

Scalars stay text until the model types them, so `03`, `off` and `08.03` mean what was typed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode
from ruamel.yaml.reader import ReaderError

from controller.files.errors import InputError
from controller.files.suggest import suggestion
from controller.files.text import read_text

LIMIT_BYTES = 1_000_000
LIMIT_VALUES = 200_000  # aliases can multiply a small file
LIMIT_DEPTH = 30

Where = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)


@dataclass(frozen=True)
class Document:
    path: Path | str
    data: Any
    lines: dict[Where, int]

    def error(self, where: Sequence[str | int], cause: str) -> InputError:
        """An error at the value with this path, or at the nearest value above it."""
        return InputError(cause, self.path, self.lines[self._written(where)])

    def validate(self, model: type[Model]) -> Model:
        if not isinstance(self.data, dict):
            what = "is empty" if self.data is None else "should hold `key: value` lines"
            raise InputError(what, self.path, 1)
        try:
            return model.model_validate(self.data)
        except ValidationError as failure:
            # A misspelt key also shows as a missing one; the misspelling is the cause. Among the
            # branches of a union, the one that got furthest is the one that was meant.
            error = min(
                failure.errors(),
                key=lambda e: (e["type"] not in _UNKNOWN_KEY, -len(self._written(e["loc"]))),
            )
            raise self.error(error["loc"], self._explain(error, model)) from failure

    def _written(self, where: Sequence[str | int]) -> Where:
        """The path without the steps that are not in the file, such as pydantic's union tags."""
        found: Where = ()
        for step in where:
            if (*found, step) in self.lines:
                found = (*found, step)
        return found

    def _explain(self, error: ErrorDetails, model: type[BaseModel]) -> str:
        where = self._written(error["loc"])
        keys = ".".join(step for step in where if isinstance(step, str))
        if error["type"] in _UNKNOWN_KEY:
            key = str(error["loc"][-1])
            return f"unknown key '{key}'{suggestion(key, _keys_at(model, where[:-1]))}"
        if error["type"] == "missing":
            cause = f"'{error['loc'][-1]}' is missing"
        elif error["type"] in ("model_type", "dict_type", "dataclass_type"):
            cause = "should hold `key: value` pairs"
        elif error["type"] == "value_error":
            cause = error["msg"].removeprefix("Value error, ")
        else:
            cause = error["msg"].removeprefix("Input ").split(", unable to")[0]
            if isinstance(error["input"], str):
                cause += f", not '{error['input'][:60]}'"
        return f"{keys}: {cause}" if keys else cause


_UNKNOWN_KEY = ("extra_forbidden", "unexpected_keyword_argument")


def _keys_at(model: type[BaseModel], where: Where) -> list[str]:
    schema = model.model_json_schema()

    def branches(node: Any) -> list[dict[str, Any]]:
        if not isinstance(node, dict):
            return []
        if "$ref" in node:
            return branches(schema["$defs"][node["$ref"].rsplit("/", 1)[1]])
        choices = node.get("anyOf", []) + node.get("oneOf", [])
        return [node, *(branch for choice in choices for branch in branches(choice))]

    nodes = branches(schema)
    for step in where:
        children = [
            child
            for node in nodes
            for child in (
                node.get("properties", {}).get(step),
                node.get("items"),
                node.get("additionalProperties"),
                *node.get("patternProperties", {}).values(),
            )
        ]
        nodes = [branch for child in children for branch in branches(child)]
    return [key for node in nodes for key in node.get("properties", {})]


def read_yaml(path: Path) -> Document:
    return parse_yaml(read_text(path, LIMIT_BYTES), path)


def parse_yaml(text: str, path: Path | str) -> Document:
    lines: dict[Where, int] = {(): 1}

    def plain(node: Node, where: Where) -> Any:
        if len(lines) > LIMIT_VALUES or len(where) > LIMIT_DEPTH:
            raise InputError("is too deeply nested, or has too many values", path, lines[where])
        if isinstance(node, ScalarNode):
            return None if str(node.tag).endswith(":null") else node.value
        if not isinstance(node, MappingNode):
            for index, item in enumerate(node.value):
                lines[*where, index] = item.start_mark.line + 1
            return [plain(item, (*where, index)) for index, item in enumerate(node.value)]
        mapping = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, ScalarNode):
                raise InputError("a key should be a plain word", path, line)
            if key.value in mapping:
                first = lines[*where, key.value]
                raise InputError(f"duplicate '{key.value}', first on line {first}", path, line)
            lines[*where, key.value] = line
            mapping[key.value] = plain(value, (*where, key.value))
        return mapping

    try:
        root = YAML(typ="safe", pure=True).compose(text.replace("\xa0", " "))  # from a web page
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        problem = "a tab; indent with spaces" if "'\\t'" in str(error.problem) else error.problem
        if error.context_mark and error.context_mark.line != mark.line:
            problem = f"{problem} (in what starts on line {error.context_mark.line + 1})"
        raise InputError(f"is not valid YAML: {problem}", path, mark.line + 1) from error
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError("is not valid YAML: it has a control character", path, line) from error
    except (YAMLError, RecursionError) as error:
        raise InputError("is not valid YAML", path, 1) from error
    return Document(path, None if root is None else plain(root, ()), lines)
