; What SDCC's trampoline for __banked calls needs to know of the Sega mapper.
	.module master_system
	.area _CODE
get_bank::
	ld a, (0xfffe)
	ret
set_bank::
	ld (0xfffe), a
	ret
