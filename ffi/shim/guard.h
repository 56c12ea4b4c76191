/* The two ways in which the shim catches epan's exceptions. They are longjmp, and must not cross a Rust frame.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef YANGCBOR_GUARD_H
#define YANGCBOR_GUARD_H

#include "shim.h"

#include <epan/exceptions.h>

/* Both functions copy the message, because ENDTRY frees it. */
void yc_hold_exception(unsigned long code, const char *message);
void yc_hold_refusal(const char *message);

extern unsigned long yc_held_code;

/* Wraps a call that is made while a packet is dissected. After an exception, every such call is skipped, and
 * yc_enter_rust throws the exception again when the Rust dissector has returned. */
#define GUARDED(statement)                                   \
    do {                                                     \
        if (yc_held_code == 0) {                             \
            TRY { statement; }                               \
            CATCH_ALL {                                      \
                yc_hold_exception(EXCEPT_CODE, GET_MESSAGE); \
            }                                                \
            ENDTRY;                                          \
        }                                                    \
    } while (0)

/* Wraps a call that registers something. The Rust caller then asks yc_take_refusal whether the call has failed. */
#define REFUSABLE(statement)              \
    do {                                  \
        TRY { statement; }                \
        CATCH_ALL {                       \
            yc_hold_refusal(GET_MESSAGE); \
        }                                 \
        ENDTRY;                           \
    } while (0)

#endif
