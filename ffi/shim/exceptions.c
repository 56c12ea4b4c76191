/* Holds an exception of epan's while Rust code runs, and throws it again afterwards.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "guard.h"

/* The held exception can be a global, because epan dissects on one thread. */
unsigned long yc_held_code;
static char *held_message;
static char *refusal;
static bool is_shut_down;

void yc_hold_exception(unsigned long code, const char *message)
{
    yc_held_code = code;
    held_message = g_strdup(message);
}

void yc_hold_refusal(const char *message)
{
    g_free(refusal);
    refusal = g_strdup(message != NULL ? message : "Wireshark gives no reason");
}

char *yc_take_refusal(void)
{
    return g_steal_pointer(&refusal);
}

void yc_shut_down(void)
{
    is_shut_down = true;
}

/* The message goes to the packet's pool, which lasts until the exception has been shown. */
static void throw_held(packet_info *pinfo)
{
    const unsigned long code = yc_held_code;
    const char *message = held_message != NULL ? wmem_strdup(pinfo->pool, held_message) : NULL;

    yc_held_code = 0;
    g_clear_pointer(&held_message, g_free);
    THROW_MESSAGE(code, message);
}

int yc_enter_rust(yc_dissector dissector, uintptr_t which, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                  void *data)
{
    if (is_shut_down)
        return 0;

    const unsigned length = tvb_captured_length(tvb);
    const yc_call call = {
        .tvb = tvb,
        .pinfo = pinfo,
        .tree = tree,
        .data = data,
        .bytes = tvb_get_ptr(tvb, 0, (int)length),
        .length = length,
        .is_first_pass = !PINFO_FD_VISITED(pinfo),
        .is_in_error_report = pinfo->flags.in_error_pkt,
    };
    const int consumed = dissector(&call, which);

    if (yc_held_code != 0)
        throw_held(pinfo);
    return consumed;
}
