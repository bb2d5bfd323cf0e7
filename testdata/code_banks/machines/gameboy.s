; Start-up code for an MBC5 cartridge, and the trampoline for __banked calls.
	.module gameboy
	.globl _main

__current_bank == 0xff90
_timer_handler == 0xc004	; a program stores the address of its __interrupt function here

	.area _HEADER (ABS)
	.org 0x50
	push hl
	push af
	ld hl, #_timer_handler
	ld a, (hl+)
	ld h, (hl)
	ld l, a
	pop af
	call call_hl
	pop hl
	ret

	.org 0x100
	jp start

	.org 0x150
start:
	di
	ld sp, #0xe000
	ld a, #0x0a		; enables the cartridge's RAM
	ld (0x0000), a
	ld a, #1
	ldh (__current_bank), a
	ld hl, #0xc000
1$:
	xor a
	ld (hl+), a
	ld a, h
	cp #0xd0
	jr nz, 1$
	ld de, #s__INITIALIZED
	ld hl, #s__INITIALIZER
	ld bc, #l__INITIALIZER
2$:
	ld a, b
	or c
	jr z, 3$
	ld a, (hl+)
	ld (de), a
	inc de
	dec bc
	jr 2$
3$:
	call initialise
	jp _main

; Calls hl in bank e. A result is in a, bc and de.
___sdcc_bcall_ehl::
	ldh a, (__current_bank)
	push af
	ld a, e
	call set_bank
	call call_hl
	pop hl
	ld l, a
	ld a, h
	call set_bank
	ld a, l
	ret
set_bank:
	ldh (__current_bank), a
	ld (0x2000), a
	ret
call_hl:
	jp (hl)

	.area _CODE
	.area _HOME
	.area _INITIALIZER
	.area _GSINIT
initialise:
	.area _GSFINAL
	ret
	.area _DATA
	.area _INITIALIZED
