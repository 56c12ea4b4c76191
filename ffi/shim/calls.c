/* Calls into epan that a dissector makes, and that may throw.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "guard.h"

#include <string.h>

#include <epan/column-utils.h>
#include <epan/conversation.h>
#include <epan/show_exception.h>

void yc_claim_conversation(dissector_handle_t handle, packet_info *pinfo)
{
    GUARDED(conversation_set_dissector_from_frame_number(find_or_create_conversation(pinfo), pinfo->num, handle));
}

static proto_item *add_value(proto_tree *tree, const yc_item *item)
{
    const header_field_info *info = proto_registrar_get_nth((unsigned)item->field);
    const yc_value *value = item->value;

    yc_remember_if_named(info);
#define PLACE tree, item->field, item->tvb, item->start, item->length
    if (value == NULL)
        return proto_tree_add_item(PLACE, ENC_NA);
    switch (info->type) {
    case FT_BOOLEAN:
        return proto_tree_add_boolean(PLACE, (uint32_t)value->number);
    case FT_UINT8:
    case FT_UINT16:
    case FT_UINT32:
    case FT_FRAMENUM:
    case FT_CHAR:
        return proto_tree_add_uint(PLACE, (uint32_t)value->number);
    case FT_INT8:
    case FT_INT16:
    case FT_INT32:
        return proto_tree_add_int(PLACE, (int32_t)value->number);
    case FT_UINT64:
        return proto_tree_add_uint64(PLACE, value->number);
    case FT_INT64:
        return proto_tree_add_int64(PLACE, (int64_t)value->number);
    case FT_DOUBLE:
        return proto_tree_add_double(PLACE, value->real);
    case FT_ABSOLUTE_TIME:
    case FT_RELATIVE_TIME:
        return proto_tree_add_time(PLACE, &(nstime_t){(time_t)value->seconds, value->nanoseconds});
    case FT_IPv4:
        return proto_tree_add_ipv4(PLACE, g_htonl((uint32_t)value->number));
    case FT_IPv6:
        return proto_tree_add_ipv6(PLACE, (const ws_in6_addr *)value->bytes);
    case FT_ETHER:
        return proto_tree_add_ether(PLACE, value->bytes);
    case FT_BYTES:
        return proto_tree_add_bytes_with_length(PLACE, value->bytes, (int)value->length);
    default:
        return proto_tree_add_string(PLACE, (const char *)value->bytes);
    }
#undef PLACE
}

/* proto_item_set_text spends most of its time in printf. Where epan keeps only the text of a label, and the first
 * label shows that it keeps a plain text as it is, the later ones are copied to their place. */
static void set_label(proto_item *added, const yc_item *item)
{
    static enum { UNTESTED, COPIES, PRINTS } way = sizeof(item_label_t) == ITEM_LABEL_LENGTH ? UNTESTED : PRINTS;
    field_info *info = PITEM_FINFO(added);
    const bool is_plain = item->plain_length > 0 && item->plain_length < ITEM_LABEL_LENGTH && info != NULL
                          && info->rep == NULL && PTREE_DATA(added)->visible && !proto_item_is_hidden(added);

    if (is_plain && way == COPIES) {
        info->rep = wmem_new(PNODE_POOL(added), item_label_t);
        memcpy(info->rep->representation, item->label, item->plain_length + 1);
        return;
    }
    proto_item_set_text(added, "%s", item->label);
    if (is_plain && way == UNTESTED)
        way = info->rep != NULL && strcmp(info->rep->representation, item->label) == 0 ? COPIES : PRINTS;
}

static proto_item *add_item(proto_tree *tree, const yc_item *item)
{
    proto_item *added = add_value(tree, item);

    /* Where no filter needs the item, epan hands back its parent. */
    if (added == tree)
        return added;
    if (item->label != NULL)
        set_label(added, item);
    if (item->is_hidden)
        proto_item_set_hidden(added);
    if (item->is_generated)
        proto_item_set_generated(added);
    return added;
}

proto_item *yc_add_item(proto_tree *tree, const yc_item *item)
{
    proto_item *volatile added = NULL;

    GUARDED(added = add_item(tree, item));
    return added;
}

proto_tree *yc_subtree(proto_item *item, int subtree)
{
    proto_tree *volatile tree = NULL;

    GUARDED(tree = proto_item_add_subtree(item, subtree));
    return tree;
}

static const char *protocol_of(const expert_field *expert)
{
    return proto_get_protocol_short_name(find_protocol_by_id(proto_registrar_get_parent(expert->hf)));
}

void yc_add_expert(proto_tree *tree, packet_info *pinfo, expert_field *expert, tvbuff_t *tvb, int start,
                   int length, const char *message)
{
    const char *running = pinfo->current_proto;

    GUARDED({
        /* Expert Information names the running protocol, which may be the carrier's. */
        pinfo->current_proto = protocol_of(expert);
        proto_tree_add_expert_format(tree, pinfo, expert, tvb, start, length, "%s", message);
    });
    pinfo->current_proto = running;
}

const uint8_t *yc_captured_bytes(tvbuff_t *tvb)
{
    const uint8_t *volatile bytes = NULL;

    GUARDED(bytes = tvb_get_ptr(tvb, 0, (int)tvb_captured_length(tvb)));
    return bytes;
}

tvbuff_t *yc_subset(tvbuff_t *tvb, int start, int length)
{
    tvbuff_t *volatile subset = NULL;

    GUARDED(subset = tvb_new_subset_length(tvb, start, length));
    return subset;
}

static tvbuff_t *add_data_source(packet_info *pinfo, tvbuff_t *parent, const uint8_t *bytes, size_t length,
                                 const char *name)
{
    const uint8_t *copy = wmem_memdup(pinfo->pool, bytes, length);
    tvbuff_t *tvb = tvb_new_child_real_data(parent, copy, (unsigned)length, (int)length);

    add_new_data_source(pinfo, tvb, name);
    return tvb;
}

tvbuff_t *yc_add_data_source(packet_info *pinfo, tvbuff_t *parent, const uint8_t *bytes, size_t length,
                             const char *name)
{
    tvbuff_t *volatile tvb = NULL;

    GUARDED(tvb = add_data_source(pinfo, parent, bytes, length, name));
    return tvb;
}

static void call_and_report(dissector_handle_t handle, const yc_call *call)
{
    const char *protocol = call->pinfo->current_proto;

    TRY {
        call_dissector_with_data(handle, call->tvb, call->pinfo, call->tree, call->data);
    }
    CATCH_NONFATAL_ERRORS {
        show_exception(call->tvb, call->pinfo, call->tree, EXCEPT_CODE, GET_MESSAGE);
    }
    CATCH2(BoundsError, DissectorError) {
        show_exception(call->tvb, call->pinfo, call->tree, EXCEPT_CODE, GET_MESSAGE);
    }
    ENDTRY;
    call->pinfo->current_proto = protocol;
}

void yc_call_dissector(dissector_handle_t handle, const yc_call *call)
{
    column_info *columns = call->pinfo->cinfo;
    const bool was_writable = col_get_writable(columns, -1);

    col_set_writable(columns, -1, false);
    GUARDED(call_and_report(handle, call));
    col_set_writable(columns, -1, was_writable);
}

static dissector_handle_t aside;

/* Calls a dissector, and then declines the packet. epan then removes this layer, and the layers of all
 * dissectors that ran inside it. */
static int call_and_decline(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *handle)
{
    yc_call_dissector(handle, &(yc_call){.tvb = tvb, .pinfo = pinfo, .tree = tree});
    return 0;
}

void yc_prepare_calls_aside(int protocol)
{
    REFUSABLE(aside = create_dissector_handle(call_and_decline, protocol));
}

void yc_call_aside(dissector_handle_t handle, const yc_call *call)
{
    const uint8_t layer_number = call->pinfo->curr_layer_num;

    GUARDED(call_dissector_only(aside, call->tvb, call->pinfo, call->tree, handle));
    /* A layer that has added no item is gone from the list already, but is still counted. */
    call->pinfo->curr_layer_num = layer_number;
}

static void set_name(packet_info *pinfo, address *end, const char *name)
{
    set_address(end, AT_STRINGZ, (int)strlen(name) + 1, wmem_strdup(pinfo->pool, name));
}

void yc_name_ends(packet_info *pinfo, const char *source, const char *destination)
{
    set_name(pinfo, &pinfo->src, source);
    set_name(pinfo, &pinfo->dst, destination);
    pinfo->net_src = pinfo->src;
    pinfo->net_dst = pinfo->dst;
}

void yc_call_as_datagram(dissector_handle_t handle, const yc_call *call, yc_end source, yc_end destination)
{
    packet_info *pinfo = call->pinfo;
    const address real_source = pinfo->src, real_destination = pinfo->dst;
    const uint32_t real_source_port = pinfo->srcport, real_destination_port = pinfo->destport;
    const port_type real_port_type = pinfo->ptype;

    set_name(pinfo, &pinfo->src, source.name);
    set_name(pinfo, &pinfo->dst, destination.name);
    pinfo->srcport = source.port;
    pinfo->destport = destination.port;
    pinfo->ptype = PT_UDP;
    yc_call_dissector(handle, call);
    pinfo->src = real_source;
    pinfo->dst = real_destination;
    pinfo->srcport = real_source_port;
    pinfo->destport = real_destination_port;
    pinfo->ptype = real_port_type;
}

int yc_pass_on(dissector_handle_t handle, const yc_call *call)
{
    volatile int consumed = 0;

    GUARDED(consumed = call_dissector_only(handle, call->tvb, call->pinfo, call->tree, call->data));
    return consumed;
}

void yc_set_columns(packet_info *pinfo, const char *protocol, const char *info)
{
    GUARDED({
        col_set_str(pinfo->cinfo, COL_PROTOCOL, protocol);
        if (info != NULL)
            col_add_str(pinfo->cinfo, COL_INFO, info);
    });
}

void yc_clear_info_fence(packet_info *pinfo)
{
    GUARDED(col_clear_fence(pinfo->cinfo, COL_INFO));
}

void yc_append_info(packet_info *pinfo, const char *separator, const char *info)
{
    GUARDED(col_append_sep_str(pinfo->cinfo, COL_INFO, separator, info));
}
