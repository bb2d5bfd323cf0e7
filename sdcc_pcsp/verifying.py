"""What the verifiers are told of a compile, in terms that need nothing of its analyses."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sdcc_pcsp import verify
from sdcc_pcsp.analysis.accesses import Accesses
from sdcc_pcsp.analysis.external import ExternalSummaries
from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.emit.c.rewrite import Rewritten
from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.verify.asm.declarations import Roles, facts_of
from sdcc_pcsp.verify.asm.facts import Facts

if TYPE_CHECKING:
    from sdcc_pcsp.take_over import Managed


def assumptions(
    spaces: AddressSpaces,
    rewritten: Rewritten,
    emitted: Unit,
    linked: ExternalSummaries,
    target: Target,
) -> verify.Assumptions:
    return verify.Assumptions(
        windows={bank.selector: bank.window for bank in spaces.banks},
        aliases={mark.alias: mark.selector for mark in rewritten.selects},
        registers=spaces.registers,
        keeps={name for name, summary in linked.relied_on.items() if summary.keeps},
        leaves={name: summary.leaves for name, summary in linked.relied_on.items()},
        banked_calls=target.banked_calls,
        followed=rewritten.banks_followed(emitted),
    )


def assembly_facts(
    emitted: Unit,
    rewritten: Rewritten,
    assumed: verify.Assumptions,
    target: Target,
    accesses: Accesses,
    linked: ExternalSummaries,
    managed: Managed | None,
) -> Facts | None:
    """What the verifier of the assembly is told. None if it would have no window to follow."""
    code = accesses.code
    roles = Roles(
        unchecked={f.name for window in accesses.windows for f in window.unchecked},
        resident={
            name: tuple(own.selector for w, own in code.resident.items() if code.runs_in(w, f))
            for name, f in accesses.unit.functions.items()
        },
        keeping={name for name, summary in linked.made.items() if summary.keeps},
        leaving={name: summary.leaves for name, summary in linked.made.items()},
        shadows=accesses.shadows.copied | rewritten.saved,
        inlined={mark.alias for mark in rewritten.selects if mark.stores},
    )
    facts = facts_of(emitted, assumed, target, roles)
    if managed:
        from sdcc_pcsp.verify.asm.paging import with_pages

        facts = with_pages(facts, emitted, managed.proofs)
    return facts if facts.windows else None
