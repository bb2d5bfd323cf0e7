"""What the C library does to banks: nothing, but for the functions of the user's that it calls."""

from sdcc_pcsp.target.windows import Window

# Each reads or writes through its pointer arguments at once.
_PURE = """memcpy memmove memset memcmp memchr memccpy strcpy strncpy strcat strncat strcmp strncmp
    strlen strnlen strchr strrchr strstr strspn strcspn strpbrk strtok strdup strcoll strxfrm atoi
    atol atof strtol strtoul sprintf snprintf vsprintf abs labs div ldiv rand srand malloc calloc
    realloc free isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace
    isupper isxdigit tolower toupper sinf cosf tanf asinf acosf atanf atan2f expf logf log10f powf
    sqrtf fabsf floorf ceilf fmodf frexpf ldexpf modff __memcpy __builtin_memcpy __builtin_memset
    __builtin_strcpy __builtin_strncpy __builtin_strchr"""
_PRINTS = "printf vprintf puts printf_small printf_fast printf_fast_f printf_tiny putchar"

PURE = frozenset(_PURE.split())
HOOKS: dict[str, tuple[str, ...]] = dict.fromkeys(_PRINTS.split(), ("putchar",))
HOOKS["gets"] = ("getchar", "putchar")  # it echoes
CALLED_BY_LIBRARY = HOOKS["gets"]
NEVER_RETURN = frozenset({"longjmp", "exit", "abort"})
COPY_MEMORY = frozenset({"memcpy", "memmove", "memccpy"})
STORE_THE_END = frozenset({"strtol", "strtoul"})  # of their first argument, through the second
ALLOCATE = frozenset({"malloc", "calloc", "realloc", "strdup"})
TAKE_VA_LIST = frozenset({"vprintf", "vsprintf"})  # and follow the pointers in it
CALL_BACK = frozenset({"qsort", "bsearch"})  # their last argument


def is_known(name: str) -> bool:
    return name in PURE or name in HOOKS or name in CALL_BACK


def chief_hook(name: str) -> str:
    return HOOKS.get(name, ("",))[0]


def plain_name(name: str) -> str:
    """SDCC's headers turn `memcpy` into `__builtin_memcpy` or `__memcpy`."""
    return name.removeprefix("__builtin_").removeprefix("__")


def may_switch(name: str, window: Window) -> bool:
    """Of a function whose body is not seen. A console may have paged registers, but no mapper."""
    return name not in PURE and not (name in HOOKS and window.holds)
