"""The instructions of the HC08 and the HCS08. Words are big-endian."""

from sdcc_pcsp.verify.asm.machine import Family, Machine, UnknownInstruction
from sdcc_pcsp.verify.asm.reader import Control, Transfer
from sdcc_pcsp.verify.asm.values import (
    FRAME,
    HIGH,
    LOW,
    Address,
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

Operands = tuple[str, ...]

_CONDITIONS = {
    "beq": ("zf", 1), "bne": ("zf", 0), "bcs": ("cf", 1), "blo": ("cf", 1),
    "bcc": ("cf", 0), "bhs": ("cf", 0),
}  # fmt: skip
_OTHER_BRANCHES = "bhi bls bge bgt ble blt bmi bpl bhcc bhcs bih bil bmc bms brn"
_TESTING_BRANCHES = "brset brclr cbeq cbeqa cbeqx dbnz dbnza dbnzx"
_BRANCHES = frozenset((*_CONDITIONS, *_OTHER_BRANCHES.split(), *_TESTING_BRANCHES.split()))
_LOGIC = {"and": "and", "bit": "and", "ora": "or", "eor": "xor"}
_UNARY = ("clr", "tst", "inc", "dec", "com", "neg", "lsl", "asl", "lsr", "asr", "rol", "ror")


def _address(m: Machine, operands: Operands) -> Value:
    """Of `_x`, `*_x`, `,x`, `2,x`, `_table,x` or `2,s`."""
    if len(operands) == 1:
        return m.evaluate(term_of(operands[0]))
    offset, index = operands
    if index not in ("x", "s", "sp"):
        raise UnknownInstruction
    base = m.word("x", "h") if index == "x" else m.stack_pointer()
    return add_words(base, m.evaluate(term_of(offset)))


def _read(m: Machine, operands: Operands) -> Value:
    if operands[0].startswith("#"):
        return m.evaluate(term_of(operands[0]), byte=True)
    return m.load(_address(m, operands))


def _read_word(m: Machine, operands: Operands) -> tuple[Value, Value]:
    if operands[0].startswith("#"):
        return halves(m.evaluate(term_of(operands[0])))
    address = _address(m, operands)
    return m.peek(add_words(address, 1)), m.load(address)


def _load(m: Machine, mnemonic: str, operands: Operands) -> None:
    value = _read(m, operands)
    m.set(mnemonic[2], value)
    m.set("zf", is_zero(value))


def _store(m: Machine, mnemonic: str, operands: Operands) -> None:
    value = m.cells.get(mnemonic[2])
    m.store(_address(m, operands), value)
    m.set("zf", is_zero(value))


def _move(m: Machine, _: str, operands: Operands) -> None:
    if "x+" in operands:  # `mov ,x+,*_y` or `mov *_y,x+`
        pointer, direct = m.word("x", "h"), _address(m, (max(operands, key=len),))
        source, target = (direct, pointer) if operands[-1] == "x+" else (pointer, direct)
        value = m.load(source)
        m.set_word("x", "h", add_words(pointer, 1))
    else:
        value, target = _read(m, operands[:1]), _address(m, operands[1:])
    m.store(target, value)
    m.set("zf", is_zero(value))


def _index(m: Machine, mnemonic: str, operands: Operands) -> None:
    if mnemonic == "sthx":
        address = _address(m, operands)
        m.store(address, m.cells.get("h"))
        m.store(add_words(address, 1), m.cells.get("x"))
    else:
        low, high = _read_word(m, operands)
        if mnemonic == "cphx":
            one, other = m.word("x", "h"), whole(low, high)
            m.forget("zf", "cf")
            if isinstance(one, int) and isinstance(other, int):
                m.cells.update({"zf": int(one == other), "cf": int(one < other)})
            return
        m.set("x", low)
        m.set("h", high)
    m.set("zf", is_zero(m.word("x", "h")))


def _adjust(m: Machine, mnemonic: str, operands: Operands) -> None:
    step = _read(m, operands)
    step = signed(step, 8) if isinstance(step, int) else None
    if mnemonic == "ais":
        m.move_stack(step)
    else:
        m.set_word("x", "h", add_words(m.word("x", "h"), step))


def _transfer(m: Machine, mnemonic: str, _: Operands) -> None:
    if mnemonic == "tsx":
        m.set_word("x", "h", add_words(m.stack_pointer(), 1))
    elif mnemonic == "txs":
        m.set("sp", add_words(m.word("x", "h"), -1))
    else:
        m.set(mnemonic[2], m.cells.get(mnemonic[1]))


def _stack(m: Machine, mnemonic: str, _: Operands) -> None:
    if mnemonic.startswith("psh"):
        m.push(m.cells.get(mnemonic[3]))
    else:
        m.set(mnemonic[3], m.pop())


def _arithmetic(m: Machine, mnemonic: str, operands: Operands) -> None:
    one, other = m.cells.get("x" if mnemonic == "cpx" else "a"), _read(m, operands)
    if mnemonic in _LOGIC:
        result = combine(_LOGIC[mnemonic], one, other)
    else:
        carry = m.cells.get("cf") if mnemonic in ("adc", "sbc") else 0
        result, carry = add_bytes(one, other, carry, 1 if mnemonic in ("add", "adc") else -1)
        m.set("cf", carry)
    m.set("zf", is_zero(result))
    if mnemonic not in ("cmp", "cpx", "bit"):
        m.set("a", result)


def _unary(m: Machine, mnemonic: str, operands: Operands) -> None:
    verb, register = mnemonic[:3], mnemonic[3:]
    value = m.cells.get(register) if register else None if verb == "clr" else _read(m, operands)
    if verb in ("inc", "dec"):
        value, _ = add_bytes(value, 1, 0, 1 if verb == "inc" else -1)
    elif verb == "clr":
        value = 0
    elif verb in ("com", "neg"):
        value, borrow = add_bytes(0 if verb == "neg" else 0xFF, value, 0, -1)
        m.set("cf", borrow if verb == "neg" else 1)
    elif verb != "tst":
        entering = m.cells.get("cf") if verb in ("rol", "ror") else None if verb == "asr" else 0
        value, carry = shift(value, entering, left=verb[2] == "l")
        m.set("cf", carry)
    m.set("zf", is_zero(value))
    if register:
        m.set(register, value)
    elif verb != "tst":
        m.store(_address(m, operands), value)


def _clear_high(m: Machine, *_: object) -> None:
    m.set("h", 0)
    m.forget("zf")


def _bit(m: Machine, _: str, operands: Operands) -> None:
    m.store(_address(m, operands[1:]), None)


def _branch(m: Machine, mnemonic: str, operands: Operands) -> bool | None:
    if mnemonic in ("brset", "brclr"):
        bit, value = m.evaluate(term_of(operands[0])), _read(m, operands[1:-1])
        zero = is_zero(combine("and", value, 1 << bit % 8 if isinstance(bit, int) else None))
        m.set("cf", None if zero is None else 1 - zero)
        return None if zero is None else zero == (mnemonic == "brclr")
    if mnemonic.startswith("cbeq"):
        one, other = m.cells.get(mnemonic[4:] or "a"), _read(m, operands[:-1])
        return one == other if isinstance(one, int) and isinstance(other, int) else None
    if mnemonic == "dbnz":
        m.store(_address(m, operands[:-1]), None)
    elif mnemonic.startswith("dbnz"):
        m.forget(mnemonic[4])
    flag, wanted = _CONDITIONS.get(mnemonic, ("", 0))
    state = m.cells.get(flag)
    return state == wanted if isinstance(state, int) else None


def decode(mnemonic: str, operands: Operands) -> Control:
    if mnemonic in ("rts", "rti"):
        return Control(Transfer.RETURN)
    if operands and mnemonic in _BRANCHES:
        return Control(Transfer.JUMP, operands[-1], conditional=True)
    target = operands[0] if len(operands) == 1 else ""
    if mnemonic in ("jsr", "bsr", "swi"):
        return Control(Transfer.CALL, target)
    return Control(Transfer.JUMP, target) if mnemonic in ("jmp", "bra") else Control()


_SEMANTICS = {
    "lda ldx": _load,
    "sta stx": _store,
    "mov": _move,
    "ldhx sthx cphx": _index,
    "ais aix": _adjust,
    "tax txa tsx txs": _transfer,
    "psha pshx pshh pula pulx pulh": _stack,
    "add adc sub sbc cmp cpx and bit ora eor": _arithmetic,
    " ".join(verb + register for verb in _UNARY for register in ("", "a", "x")): _unary,
    "clrh": _clear_high,
    "bset bclr": _bit,
    "clc sec": lambda m, mnemonic, _: m.set("cf", int(mnemonic == "sec")),
    "mul": lambda m, *_: m.forget("a", "x", "cf"),
    "div": lambda m, *_: m.forget("a", "h", "zf", "cf"),
    "nsa daa tpa tap": lambda m, *_: m.forget("a", "zf", "cf"),
    "nop sei cli wait stop rts rti jsr bsr swi jmp bra": lambda *_: None,
    " ".join(_BRANCHES): _branch,
}

FAMILY = Family(
    decode,
    {name: run for names, run in _SEMANTICS.items() for name in names.split()},
    growth=-1,
    slack=1,
    entry={"sp": Address(FRAME)},
    kept=("sp",),
    order=(HIGH, LOW),
)
