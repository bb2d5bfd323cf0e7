"""What is left for SDCC once the banks are gone."""

import pytest

from tests.translating import BANKS, translate, written

ROM = BANKS + "void s3(void); __addressmod s3 const rom;"


@pytest.mark.parametrize(
    "code", ["rom char t[] = {1};", "extern rom char t[]; void f(void) { c = t[c]; }"]
)
def test_every_file_looks_for_a_const_space_in_mcs51s_code_memory(code):
    assert "constchart[]" in written(code, "-mmcs51", ROM)


def test_generic_selection_is_settled_while_banks_still_tell_types_apart():
    assert "c=(2);" in written("void f(void) { c = _Generic(a1, b0 char *: 1, b1 char *: 2); }")


@pytest.mark.parametrize(
    ("head", "left"),
    [
        ("static inline", ";staticcharg(void){"),
        ("inline", ";staticcharg(void){"),
        ("extern inline", ";externcharg(void){"),
        ("char g(void); inline", ";charg(void);charg(void){"),
    ],
)
def test_function_with_a_static_local_in_a_bank_is_not_inlined(head, left):
    assert left in written(f"{head} char g(void) {{ static b0 char v; return v; }}")


def test_temporary_spells_no_parameter_list_inside_a_function():
    text = written("void (*b0 hook)(char), (*b1 other)(char); void f(void) { other = hook; }")
    assert "typedefvoid(*type" in text
    assert "(char)" not in text.partition("voidf(void)")[2]


def test_large_copies_between_the_same_banks_share_one_loop():
    code = "struct s { char m[9]; }; b0 struct s p; b1 struct s q, r;"
    text = translate(code + "void f(void) { q = p; } void g(void) { r = p, c++; }").handoff.code
    assert (text.count("static void __pcsp_copy"), text.count("__pcsp_copy0((")) == (1, 2)


@pytest.mark.parametrize(
    ("statement", "is_cast"),
    [
        ("x0 = y0 = 1;", False),
        ("wide = x0 = c;", True),
        ("c = ++x0 == 3;", False),
        ("c = ++x0 == 200;", True),
        ("c = a0[--x0];", False),
        ("c = many[--x0];", True),
    ],
)
def test_the_value_of_an_assignment_is_cast_only_where_its_sign_counts(statement, is_cast):
    code = written(f"int wide; char many[200]; void f(void) {{ {statement} }}")
    assert ("(signedchar)" in code) == is_cast


def test_a_functions_name_is_const():
    assert "x0=(1);" in written(
        "void f(void) { x0 = _Generic(__func__, const char *: 1, default: 2); }"
    )
