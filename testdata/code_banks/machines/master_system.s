; What SDCC's trampoline for __banked calls needs to know of the Sega mapper.
	.module master_system
; SDCC's start-up code leaves the stack on the mapper's registers, where selects would overwrite it.
	.area _GSINIT
	pop hl
	ld sp, #0xdff0
	push hl
	.area _CODE
get_bank::
	ld a, (0xfffe)
	ret
set_bank::
	ld (0xfffe), a
	ret
