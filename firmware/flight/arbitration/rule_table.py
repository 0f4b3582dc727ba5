"""Validates an uplinked rule table whole, so that the engine never has to."""

from ..bus.tables import Staging
from ..generated import codes
from ..numeric.viper import const
from .fuzzy import GO_AT, OPERATION_COUNT, OUTPUTS, TERM_COUNT, TERM_WORDS, TERMS, VETO_AT, Engine

_NARROWEST_OUTPUT = const(10)


def activate_rules(engine: Engine, staged: Staging) -> int:
    """Give the engine the staged table, or return what is wrong with it and keep the old one."""
    fault = _check_frame(staged) or _check_terms(staged) or _check_rules(staged)
    if not fault:
        for index in range(staged.length):
            engine.table[index] = staged.word(index)
        engine.prepare()
    return fault


def _check_frame(staged: Staging) -> int:
    if staged.word(0) != codes.RULES_VERSION:
        return codes.TABLE_FAULT_VERSION
    if staged.length < TERMS:
        return codes.TABLE_FAULT_SIZE
    if not staged.is_within(0, 0, codes.MAX_INPUT):
        return codes.TABLE_FAULT_RANGE
    if staged.length != TERMS + TERM_WORDS * staged.word(TERM_COUNT) + staged.word(OPERATION_COUNT):
        return codes.TABLE_FAULT_SIZE
    if not staged.word(VETO_AT) < staged.word(GO_AT) <= 100:
        return codes.TABLE_FAULT_RANGE
    return codes.TABLE_FAULT_NONE


def _check_terms(staged: Staging) -> int:
    for term in range(3 + staged.word(TERM_COUNT)):
        at = OUTPUTS + TERM_WORDS * term
        is_output = at < TERMS
        if staged.word(at) >= (1 if is_output else codes.INPUT_COUNT):
            return codes.TABLE_FAULT_TERM
        if (
            not staged.word(at + 1)
            <= staged.word(at + 2)
            <= staged.word(at + 3)
            <= staged.word(at + 4)
        ):
            return codes.TABLE_FAULT_TERM
        # The centroid samples the outputs, and would not feel a rule whose output is too narrow.
        if is_output and not staged.word(at + 1) + _NARROWEST_OUTPUT <= staged.word(at + 4) <= 100:
            return codes.TABLE_FAULT_TERM
    return codes.TABLE_FAULT_NONE


def _check_rules(staged: Staging) -> int:
    terms = staged.word(TERM_COUNT)
    depth = rules = 0
    for at in range(TERMS + TERM_WORDS * terms, staged.length):
        word = staged.word(at)
        operation, argument = word & 15, word >> 4
        if operation <= codes.OPERATION_KNOWN:
            if argument >= (terms if operation == codes.OPERATION_TERM else codes.INPUT_COUNT):
                return codes.TABLE_FAULT_OPERATION
            depth += 1
        elif operation <= codes.OPERATION_OR:
            depth -= 1
        elif operation > codes.OPERATION_THEN:
            return codes.TABLE_FAULT_OPERATION
        if not 1 <= depth <= codes.MAX_RULE_DEPTH:
            return codes.TABLE_FAULT_STACK
        if operation == codes.OPERATION_THEN:
            rules += 1
            if depth != 1:
                return codes.TABLE_FAULT_STACK
            if argument & 3 > codes.VERDICT_GO or argument >> 2 > 100 or rules > codes.MAX_RULES:
                return codes.TABLE_FAULT_RULE
            depth = 0
    if depth:
        return codes.TABLE_FAULT_STACK
    return codes.TABLE_FAULT_NONE if rules else codes.TABLE_FAULT_RULE
