"""The instructions of the z80 and its kin: z180, z80n, ez80, r800, Rabbit, TLCS-90 and SM83."""

from sdcc_pcsp.verify.asm.machine import Family, Machine
from sdcc_pcsp.verify.asm.reader import Control, Transfer
from sdcc_pcsp.verify.asm.values import (
    FRAME,
    Address,
    Term,
    Value,
    add_bytes,
    add_words,
    combine,
    halves,
    is_zero,
    shift,
    signed,
    term_of,
    whole,
)
from sdcc_pcsp.verify.asm.z80_operands import (
    PAIRS,
    Operand,
    address_of,
    operand_of,
    pair,
    read,
    set_pair,
    write,
)

Operands = tuple[str, ...]

_CONDITIONS = {"z": ("zf", 1), "nz": ("zf", 0), "c": ("cf", 1), "nc": ("cf", 0)}
_TRANSFERS = {
    **dict.fromkeys(("jp", "jr", "djnz"), Transfer.JUMP),
    **dict.fromkeys(("call", "callr", "rst"), Transfer.CALL),
    **dict.fromkeys(("ret", "reti", "retn"), Transfer.RETURN),
}


def _load(m: Machine, mnemonic: str, operands: Operands) -> None:
    if operands in (("a", "i"), ("a", "r")):
        m.forget("a", "zf")
        return
    target, source = map(operand_of, operands)
    if mnemonic == "ldh":
        target, source = _in_last_page(target), _in_last_page(source)
    word = target.is_word or source.is_word or mnemonic == "ldw"
    write(m, target, *read(m, source, word=word))
    if mnemonic.startswith("in"):
        m.forget("zf")


def _in_last_page(operand: Operand) -> Operand:
    if operand.register == "bc":
        return Operand(indirect=True)
    if operand.term and not operand.term.label:
        return operand._replace(term=Term("", operand.term.offset | 0xFF00))
    return operand


def _load_address(m: Machine, mnemonic: str, operands: Operands) -> None:
    """`ldhl sp,#2`, `lda hl,2(sp)`, `lea hl,ix,#2` and `pea ix,#2`."""
    target = {"ldhl": "hl", "pea": ""}.get(mnemonic, operands[0])
    if mnemonic == "lda":
        address = address_of(m, operand_of(operands[1]))
    else:
        address = add_words(pair(m, operands[-2]), _displacement(m, operands[-1]))
    if target:
        set_pair(m, target, address)
    for half in () if target else reversed(halves(address)):
        m.push(half)
    if mnemonic in ("ldhl", "lda"):
        m.forget("zf", "cf")


def _displacement(m: Machine, text: str) -> Value:
    value = m.evaluate(term_of(text), byte=True)
    return signed(value, 8) if isinstance(value, int) else None


def _push(m: Machine, _: str, operands: Operands) -> None:
    low, high = read(m, operand_of(operands[0]), word=True)
    m.push(high)
    m.push(None if operands[0] == "af" else low)


def _pop(m: Machine, _: str, operands: Operands) -> None:
    write(m, operand_of(operands[0]), m.pop(), m.pop())
    if operands[0] == "af":
        m.forget("f", "zf", "cf")


def _exchange(m: Machine, _: str, operands: Operands) -> None:
    one, other = map(operand_of, operands)
    first, second = read(m, one, word=True), read(m, other, word=True)
    write(m, one, *second)
    write(m, other, *first)


def _arithmetic(m: Machine, mnemonic: str, operands: Operands) -> None:
    target, source = map(operand_of, operands if len(operands) > 1 else ("a", *operands))
    if target.is_word:
        _word_arithmetic(m, mnemonic, target, source, operands[-1])
        return
    (one,), (other,) = read(m, target), read(m, source)
    carry = m.cells.get("cf") if mnemonic in ("adc", "sbc") else 0
    if mnemonic in ("and", "or", "xor", "tst"):
        result, carry = combine(mnemonic.replace("tst", "and"), one, other), 0
        if source == target:
            result = 0 if mnemonic == "xor" else one
    elif source == target and mnemonic in ("sub", "sbc", "cp"):
        result, carry = add_bytes(0, 0, carry, -1)
    else:
        result, carry = add_bytes(one, other, carry, 1 if mnemonic in ("add", "adc") else -1)
    m.set("zf", is_zero(result))
    m.set("cf", carry)
    if mnemonic not in ("cp", "tst"):
        write(m, target, result)


def _word_arithmetic(
    m: Machine, mnemonic: str, target: Operand, source: Operand, text: str
) -> None:
    one, other = whole(*read(m, target)), whole(*read(m, source, word=True))
    result = None
    if mnemonic == "add":
        result = add_words(one, _displacement(m, text) if target.register == "sp" else other)
    elif mnemonic in ("sbc", "sub") and isinstance(other, int):
        borrow = m.cells.get("cf") if mnemonic == "sbc" else 0
        result = add_words(one, -other - borrow) if isinstance(borrow, int) else None
    elif mnemonic in ("and", "or"):
        result = one if source == target else combine(mnemonic, one, other)
    m.forget("cf")
    if mnemonic != "add" or target.register == "sp":
        m.set("zf", None if mnemonic == "add" else is_zero(result))
    if mnemonic != "cp":
        set_pair(m, target.register, result)


def _count(m: Machine, mnemonic: str, operands: Operands) -> None:
    operand, sign = operand_of(operands[0]), 1 if mnemonic == "inc" else -1
    if operand.is_word:
        set_pair(m, operand.register, add_words(pair(m, operand.register), sign))
        return
    result, _ = add_bytes(read(m, operand)[0], 1, 0, sign)
    write(m, operand, result)
    m.set("zf", is_zero(result))


def _shift(m: Machine, mnemonic: str, operands: Operands) -> None:
    operand = operand_of(operands[0] if operands else "a")
    if operand.is_word:
        _clobber(m, mnemonic, operands)
        return
    entering = m.cells.get("cf") if mnemonic in ("rl", "rla", "rr", "rra") else None
    entering = 0 if mnemonic in ("sla", "srl") else entering
    result, carry = shift(read(m, operand)[0], entering, left=mnemonic[1] == "l")
    write(m, operand, result)
    m.set("cf", carry)
    m.set("zf", is_zero(result) if operands else None)


def _bit(m: Machine, mnemonic: str, operands: Operands) -> None:
    operand, number = operand_of(operands[1]), m.evaluate(term_of(operands[0]))
    (value,), mask = read(m, operand), 1 << number % 8 if isinstance(number, int) else None
    if mnemonic == "bit":
        m.set("zf", is_zero(combine("and", value, mask)))
    elif mnemonic == "set":
        write(m, operand, combine("or", value, mask))
    else:
        write(m, operand, combine("and", value, combine("xor", mask, 0xFF)))


def _clobber(m: Machine, mnemonic: str, operands: Operands) -> None:
    """What changes its operand, or else A, in a way that is of no interest."""
    operand = operand_of(operands[0] if operands else "a")
    word = operand.is_word or mnemonic in ("incw", "decw")
    if mnemonic in ("rld", "rrd"):
        m.store(pair(m, "hl"), None)
    write(m, operand, *[None] * len(read(m, operand, word=word)))
    m.forget("zf", "cf")


def _truth(m: Machine, _: str, operands: Operands) -> None:
    zero = is_zero(pair(m, operands[0]))
    set_pair(m, operands[0], None if zero is None else 1 - zero)
    m.set("zf", zero)
    m.set("cf", 0)


def _set_carry(m: Machine, mnemonic: str, _: Operands) -> None:
    carry = m.cells.get("cf")
    m.set("cf", 1 if mnemonic == "scf" else 1 - carry if isinstance(carry, int) else None)


def _multiply(m: Machine, *_: object) -> None:
    m.forget("b", "c", "d", "e", "h", "l", "zf", "cf")


def _block(m: Machine, mnemonic: str, operands: Operands) -> None:
    if operands:  # the SM83's `ldi a,(hl)`
        stepping = "(hl+)" if mnemonic == "ldi" else "(hl-)"
        _load(m, "ld", tuple(stepping if text == "(hl)" else text for text in operands))
        return
    step = None if mnemonic.endswith("r") else 1 if mnemonic[2] == "i" else -1
    source, target = pair(m, "hl"), pair(m, "de")
    value = m.load(source if step else add_words(source, None))
    if mnemonic.startswith("l"):
        m.store(target if step else add_words(target, None), value if step else None)
        set_pair(m, "de", add_words(target, step))
    set_pair(m, "hl", add_words(source, step))
    m.forget("b", "c", "zf")


def _branch(m: Machine, mnemonic: str, operands: Operands) -> bool | None:
    if mnemonic == "djnz":
        m.forget("b", *["c"] * (len(operands) > 1))
        return None
    flag, wanted = _CONDITIONS.get(operands[0].lower() if operands else "", ("", 0))
    value = m.cells.get(flag)
    return value == wanted if isinstance(value, int) else None


def decode(mnemonic: str, operands: Operands) -> Control:
    transfer = _TRANSFERS.get(mnemonic)
    if transfer is None:
        return Control()
    if transfer is Transfer.RETURN:
        return Control(transfer, "", bool(operands))
    target = operands[-1].removeprefix("#") if operands else ""
    computed = target.startswith("(") or target in PAIRS or mnemonic == "rst"
    return Control(transfer, "" if computed else target, len(operands) > 1 or mnemonic == "djnz")


_SEMANTICS = {
    "ld ldh ldw in in0 out out0": _load,
    "ldhl lda lea pea": _load_address,
    "push": _push,
    "pop": _pop,
    "ex": _exchange,
    "add adc sub sbc cp and or xor tst": _arithmetic,
    "inc dec": _count,
    "rl rla rlc rlca rr rra rrc rrca sla sra srl": _shift,
    "bit set res": _bit,
    "cpl neg daa swap swapnib mirror mlt rld rrd incw decw slaa sraa srla": _clobber,
    "bool": _truth,
    "scf ccf": _set_carry,
    "mul multu multuw": _multiply,
    "ldi ldd ldir lddr lsidr cpi cpd cpir cpdr": _block,
    "nop di ei halt im ioi ioe ipres ipset ipset0 ipset1 ipset2 ipset3": lambda *_: None,
    " ".join(_TRANSFERS): _branch,
}

FAMILY = Family(
    decode,
    {name: run for names, run in _SEMANTICS.items() for name in names.split()},
    growth=-1,
    slack=0,
    entry={"sp": Address(FRAME)},
    kept=("sp", "ixl", "ixh"),
)
