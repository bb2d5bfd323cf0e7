"""One window as one file has it: which accesses depend on its bank, and how to select one."""

import re
from functools import cached_property

from sdcc_pcsp.frontend.lvalues import is_device, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, STORES, Expr, Function, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.target.device import Cell, Device, bytes_of
from sdcc_pcsp.target.headers import EVERY_PAGE
from sdcc_pcsp.target.layout import Layout
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.spelling import Spelling, spell
from sdcc_pcsp.target.windows import Visibility, names_in

_IDLES = re.compile(r'(?:__asm(?:__)?|__endasm|nop|\\[nt]|[\s"();])*', re.I)


class ManagedWindow:
    """Whatever the model does not place is taken to lie in the window, if it could."""

    def __init__(self, unit: Unit, target: Target, device: Device, cell: Cell) -> None:
        self.unit, self.target, self.device, self.cell = unit, target, device, cell
        self.window = window = cell.window
        self.shadowed = bool(window.shadow and unit.lookup(window.shadow))
        self.write, self.read = window.write, window.read
        if window.shadow and not self.shadowed:
            parts = (part.strip() for part in window.write.split(","))
            self.write = ", ".join(p for p in parts if window.shadow not in names_in(p))
            self.read = "" if window.shadow in names_in(window.read) else window.read
        self._places = {name: p for name, p in device.symbols.items() if p.cell == cell.index}
        self._placed = [] if window.header else list(filter(None, map(unit.lookup, self._places)))
        self._spellings: dict[Function, Spelling] = {}
        self.layout = Layout(unit, target, window, self._placed)
        self.holds_code = self.holds_memory and self.layout.holds_code

    @cached_property
    def restored_by_hardware(self) -> bool:
        """After an interrupt. A file that touches the page stack may be turning it off."""
        named = {node.symbol.name for node in self.unit.nodes() if node.symbol}
        return self.cell.stacked and named.isdisjoint(self.window.stack_control)

    @property
    def exposed(self) -> bool:
        """Whether an interrupt can find the bank that is in force, or break into a select."""
        return not self.restored_by_hardware or bool(self.window.unlock)

    @cached_property
    def holds_memory(self) -> bool:
        """False if only special function registers are paged."""
        if self.window.holds or self.target.family != "mcs51" or not self._places:
            return bool(self.window.holds) or not self.window.header
        return not self.window.header and not (self._placed and all(map(_is_sfr, self._placed)))

    @cached_property
    def has_ordinary_shadow(self) -> bool:
        """One that is not volatile: SDCC may drop a store to it that only a handler would see."""
        symbol = self.unit.lookup(self.window.shadow)
        return symbol is not None and not (symbol.type.volatile or _is_sfr(symbol))

    def registers_in(self, function: Function) -> list[str]:
        """The ways in which a function spells the register, where it stores to all of it."""
        stored = (node.operands[0] for node in function.nodes if node.op is Op.ASSIGN)
        whole = (lvalue for lvalue in stored if self.cell_of(lvalue) == self.cell.index)
        return list(dict.fromkeys(map(spell, whole)))

    def cell_of(self, lvalue: Expr) -> int:
        """The one cell that a store to all of an lvalue selects; or -1."""
        effect = self.device.register_effect(lvalue)
        exact = lvalue.op is Op.NAME or (
            lvalue.op is Op.DEREF and all(constant_of(each) is not None for each in lvalue.operands)
        )
        fits = lvalue.type.size == (1 if self.window.mask <= 0xFF else 2)
        if not (effect and exact and fits and len(effect.selects) == 1) or effect.disturbs:
            return -1
        return effect.selects[0].index

    def spelling(self, function: Function) -> Spelling:
        """The C for a function's selects: by its own name for the register, or else the file's."""
        if function not in self._spellings:
            model = Spelling(self.write, self.read)
            own = self.registers_in(function)
            options = [model.through(each, self.window) for each in own or self._registers]
            usable = (each for each in options if own or not self._hidden(each, function))
            self._spellings[function] = next(usable, options[0] if options else model)
        return self._spellings[function]

    @cached_property
    def _registers(self) -> list[str]:
        """Those that the file stores to. Failing that, a name is surer than the model's address."""
        used = [each for f in self.unit.functions.values() for each in self.registers_in(f)]
        own = Spelling(self.write, self.read).register(self.window)
        if used or own is None or own.isidentifier():
            return list(dict.fromkeys(used))
        names = (self.unit.lookup(each) for each in self.window.select if isinstance(each, str))
        registers = (s for s in names if s and s.type.volatile and s.type.shape is Shape.INTEGER)
        return [*(symbol.name for symbol in registers), own]

    def place(self, node: Expr) -> Visibility | None:
        """Where the model puts the object that a node accesses."""
        return self.place_of(root_of(node.operands[0]).symbol) if node.op in ACCESSES else None

    def place_of(self, symbol: Symbol | None) -> Visibility | None:
        if symbol is None or symbol.owner or symbol.type.shape is Shape.FUNCTION:
            return None
        return self._places.get(symbol.name)

    def banks_showing(self, node: Expr) -> list[int]:
        """The banks that are known to show what a node accesses."""
        place, symbol = self.place(node), root_of(node.operands[0]).symbol
        if place is None or symbol is None:
            return []
        if not place.hidden:
            return sorted(bank for bank in place.banks if isinstance(bank, int))
        listed = self.cell.header.get(symbol.name)
        listed = self.cell.header.get(listed.parent, listed) if listed else None
        banks = [*sorted(listed.pages or () if listed else ()), self.window.reset]
        return [bank for bank in banks if bank is not None and bank not in place.banks][:1]

    def rival(self, symbol: Symbol, bank: int | None) -> str | None:
        """What else has the address of a symbol in a bank, or in any."""
        for name, place in self._places.items():
            elsewhere = place != self._places[symbol.name] and symbol.value is not None
            if elsewhere and (bank is None or place.shows(bank)):
                other = self.unit.lookup(name)
                if other and (other.value, other.type.name) == (symbol.value, symbol.type.name):
                    return name
        return None

    def depends(self, node: Expr) -> bool:
        """Whether a node that is no call may act differently under another bank."""
        if node.op not in ACCESSES:
            helper = node.op is Op.BINARY and (node.text in "*/%" or node.type.shape is Shape.FLOAT)
            return (node.op is Op.STRING and self.holds_memory) or (helper and self.holds_code)
        lvalue = node.operands[0]
        symbol = root_of(lvalue).symbol
        if self.unlocks(node):
            return False
        if self.place(node) or self.is_register(lvalue) or lvalue.type.shape is Shape.UNKNOWN:
            return True
        if symbol and _is_sfr(symbol):
            return self.exposed or not self._is_on_every_page(symbol)
        # Programs meet their handlers through volatile objects, and a handler may assume a bank.
        if self.exposed and lvalue.type.volatile:
            return True
        if not self.holds_memory:
            return False
        if symbol and symbol.storage is Storage.AUTO:
            owner = self.unit.functions.get(symbol.owner or "")
            return self.layout.holds_locals and (
                owner is None or self.target.has_static_locals(owner.symbol)
            )
        if symbol is None or symbol.absolute or not symbol.defined or self.layout.holds_variables:
            return True
        return symbol.type.const or symbol.type.memory == "__code" or bool(symbol.type.space)

    def is_unmapped_register(self, node: Expr) -> bool:
        """Whether a node accesses a register that may be paged, and that no model knows of."""
        symbol = root_of(node.operands[0]).symbol if node.op in ACCESSES else None
        if self.holds_memory or symbol is None or not _is_sfr(symbol) or self.place(node):
            return False
        is_known = self.unlocks(node) or self.device.register_effect(node.operands[0])
        return not (is_known or self._is_on_every_page(symbol))

    def may_be_linked_in(self, node: Expr) -> bool:
        """Whether a node accesses a variable that flags of the link alone may put in the window."""
        symbol = root_of(node.operands[0]).symbol if node.op in ACCESSES else None
        if symbol is None or symbol.storage is Storage.AUTO or _is_sfr(symbol):
            return False
        possible = self.holds_memory and self.layout.may_hold_variables
        return possible and not (symbol.absolute or self.is_register(node.operands[0]))

    def is_register(self, lvalue: Expr) -> bool:
        """Whether it is, or overlaps, the window's register or its shadow."""
        effect = self.device.register_effect(lvalue)
        return effect is not None and any(cell.owner == self.cell.index for cell in effect.cells)

    def may_select(self, node: Expr) -> bool:
        """Whether a node is a store that can change the bank."""
        if node.op not in STORES:
            return False
        lvalue = node.operands[0]
        root = root_of(lvalue)
        anywhere = root.op is Op.DEREF and any(o.value is None for o in root.operands)
        mapped = anywhere and self.device.is_memory_mapped(self.cell)
        return self.is_register(lvalue) or (mapped and (is_device(lvalue) or self._is_pointed_to))

    @cached_property
    def _is_pointed_to(self) -> bool:
        """Whether the file keeps the address of a register in a pointer."""
        unit, registers = self.unit, self.device.registers_of(self.cell)
        values = (d.init for statement in unit.statics for d in statement.declarators if d.init)
        nodes = [*unit.nodes(), *(node for value in values for node in value.walk())]
        in_place = {part for n in nodes if n.op is Op.DEREF for part in n.operands[0].walk()}
        return any(
            self.is_register(node.operands[0]) if node.op is Op.ADDRESS else node.value in registers
            for node in nodes
            if node.type.shape is Shape.POINTER and node not in in_place
        )

    @cached_property
    def has_other_bits(self) -> bool:
        """Whether the file sets some in the register that are no part of the bank."""
        stores = (n for n in self.unit.nodes() if n.op is Op.ASSIGN and n.text in ("=", "|="))
        values = (n.operands[1].value for n in stores if self.is_register(n.operands[0]))
        return any(value & ~self.window.mask for value in values if value)

    def unlocks(self, node: Expr) -> bool:
        symbol = node.operands[0].symbol if node.op is Op.ASSIGN else None
        return symbol is not None and any(symbol.name == s.register for s in self.window.unlock)

    def is_actor(self, node: Expr) -> bool:
        """Whether a node may change the bank: a call, assembly, or a store that can select."""
        return node.op in (Op.CALL, Op.ASSEMBLY) or self.may_select(node)

    def out_of_reach(self, function: Function) -> str | None:
        """A name in the model's C that a function cannot use."""
        return self._hidden(self.spelling(function), function)

    def _hidden(self, spelling: Spelling, function: Function) -> str | None:
        names = names_in(" ".join(spelling))
        names += [self.window.interrupt_enable] * bool(self.window.unlock)

        for name in filter(None, names):
            symbol = self.unit.lookup(name)
            if symbol is None or not function.can_name(symbol):
                return name
        return None

    def _is_on_every_page(self, register: Symbol) -> bool:
        if register.value is None:
            return False
        covered = bytes_of(register, register.value, register.type.size)
        return self._everywhere.issuperset(address for _, address in covered)

    @cached_property
    def _everywhere(self) -> set[int | None]:
        known = self.cell.header.values()
        return {each.address for each in known if each.kind == "byte" and each.pages == EVERY_PAGE}


def constant_of(expr: Expr) -> int | None:
    acts = any(node.op in (*STORES, Op.CALL, Op.LOAD) for node in expr.walk())
    return None if acts else expr.value


def _is_sfr(symbol: Symbol) -> bool:
    return symbol.type.memory == "__sfr"


def only_idles(assembly: Expr, unit: Unit) -> bool:
    return bool(_IDLES.fullmatch("".join(unit.tokens.values[assembly.first : assembly.last + 1])))
