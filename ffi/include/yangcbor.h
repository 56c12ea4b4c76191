/* yangcbor: decodes and encodes YANG-CBOR (RFC 9254) by name and type.
 *
 * Ownership
 *   - What a function returns through a pointer that is not const belongs to the caller, who passes
 *     it to the matching free function once. Those accept NULL.
 *   - No function keeps a pointer that it is given. A document stays valid after its payload and
 *     its catalogue are freed.
 *   - Catalogues, documents and encoded payloads never change, so any number of threads may read one.
 *   - Strings are UTF-8 and end with a NUL. A NUL inside a value becomes U+FFFD, except in JSON.
 *   - A NULL handle or an index out of range gives NULL, 0 or false.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef YANGCBOR_H
#define YANGCBOR_H

/* Written by cbindgen from ffi/c. To renew it: YANGCBOR_WRITE_HEADER=1 cargo test -p yangcbor-c */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * An index that stands for no node.
 */
#define YANGCBOR_NO_NODE SIZE_MAX

/**
 * A flag: a text becomes a stand-in tag where it comes back unchanged.
 */
#define YANGCBOR_STAND_INS 1

/**
 * A flag: there are bytes in spite of problems, as long as the JSON is well-formed.
 */
#define YANGCBOR_ALLOW_INVALID 2

/**
 * A flag: with YIDs, a lone root is put in its module's map too.
 */
#define YANGCBOR_MODULE_FORM 4

/**
 * A severity: worth knowing.
 */
#define YANGCBOR_NOTE 0

/**
 * A severity: something is wrong, and decoding went on.
 */
#define YANGCBOR_WARNING 1

/**
 * A severity: something could not be decoded.
 */
#define YANGCBOR_ERROR 2

/**
 * A form: it holds keyed nodes.
 */
#define YANGCBOR_MAP 0

/**
 * A form: it holds entries.
 */
#define YANGCBOR_ARRAY 1

/**
 * A form: it has one value.
 */
#define YANGCBOR_VALUE 2

/**
 * A form: it is a member of an identifier sequence.
 */
#define YANGCBOR_IDENTIFIER 3

/**
 * A node's string: its name, as JSON has it.
 */
#define YANGCBOR_NAME 0

/**
 * A node's string: its instance path.
 */
#define YANGCBOR_PATH 1

/**
 * A node's string: its value.
 */
#define YANGCBOR_TEXT 2

/**
 * A node's string: the name of its type, or of its kind.
 */
#define YANGCBOR_TYPE 3

/**
 * A node's string: its line in a tree.
 */
#define YANGCBOR_LABEL 4

/**
 * Loaded schemas.
 */
typedef struct yangcbor_catalogue yangcbor_catalogue;

/**
 * A decoded payload.
 */
typedef struct yangcbor_document yangcbor_document;

/**
 * An encoded payload, or the reasons why there is none.
 */
typedef struct yangcbor_encoded yangcbor_encoded;

/**
 * One thing that is wrong with a payload.
 */
typedef struct yangcbor_finding {
  /**
   * The index of the finding's node, or YANGCBOR_NO_NODE for the payload as a whole.
   */
  size_t node;
  /**
   * The offset of the offending bytes.
   */
  size_t start;
  /**
   * The number of offending bytes.
   */
  size_t length;
  /**
   * YANGCBOR_NOTE, YANGCBOR_WARNING or YANGCBOR_ERROR.
   */
  uint32_t severity;
} yangcbor_finding;

/**
 * One node of the data.
 */
typedef struct yangcbor_node {
  /**
   * The index of the node's parent, or YANGCBOR_NO_NODE.
   */
  size_t parent;
  /**
   * The offset in the payload of the key, or of an entry of an array.
   */
  size_t start;
  /**
   * The length in bytes of the key and the value together.
   */
  size_t length;
  /**
   * The node's absolute SID; 0 if it has none.
   */
  uint64_t sid;
  /**
   * YANGCBOR_MAP, YANGCBOR_ARRAY, YANGCBOR_VALUE or YANGCBOR_IDENTIFIER.
   */
  uint32_t form;
} yangcbor_node;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The library's version, such as "0.2.0". The caller does not free it.
 */
const char *yangcbor_version(void);

/**
 * Loads the folders and archives in order, and then the built-in modules. What cannot be used
 * becomes a defect, and the rest loads.
 *
 * # Safety
 * `paths` is NULL, or points to `count` pointers, each NULL or to a string.
 */
struct yangcbor_catalogue *yangcbor_catalogue_open(const char *const *paths, size_t count);

/**
 * A defect as "file:line: cause"; NULL after the last.
 */
char *yangcbor_catalogue_defect(const struct yangcbor_catalogue *catalogue, size_t index);

/**
 * Frees a catalogue.
 *
 * # Safety
 * `catalogue` is NULL, or came from yangcbor_catalogue_open and is not used again.
 */
void yangcbor_catalogue_free(struct yangcbor_catalogue *catalogue);

/**
 * Decodes a payload. `format` is a name such as "data", "identifiers", "instances" or "json", a
 * media type, or NULL to infer it. Returns NULL only for an unknown format or a NULL catalogue:
 * bad bytes become findings.
 *
 * # Safety
 * `payload` is NULL or points to `length` bytes. `format` is NULL or a string.
 */
struct yangcbor_document *yangcbor_decode(const struct yangcbor_catalogue *catalogue,
                                          const uint8_t *payload,
                                          size_t length,
                                          const char *format);

/**
 * Decodes the response to a FETCH. `request` is the payload of the FETCH, and supplies the list keys
 * that the response leaves out. A NULL `format` means "instances". With a NULL `request`, this
 * function does what yangcbor_decode does.
 *
 * # Safety
 * As for yangcbor_decode, and `request` is NULL or points to `request_length` bytes.
 */
struct yangcbor_document *yangcbor_decode_response(const struct yangcbor_catalogue *catalogue,
                                                   const uint8_t *payload,
                                                   size_t length,
                                                   const char *format,
                                                   const uint8_t *request,
                                                   size_t request_length);

/**
 * Frees a document.
 *
 * # Safety
 * `document` is NULL, or came from this library and is not used again.
 */
void yangcbor_document_free(struct yangcbor_document *document);

/**
 * The payload as RFC 7951 JSON on one line; NULL if the payload is malformed.
 */
char *yangcbor_json(const struct yangcbor_document *document);

/**
 * Encodes the JSON that yangcbor_json gives. `format` is as for yangcbor_decode, and NULL for the
 * one that the shape of the JSON implies. `keys` is "sid", "name" or "yid", or NULL for those that
 * the format demands, or else SIDs. `flags` is 0, or YANGCBOR_STAND_INS and so on joined with `|`.
 * Returns NULL only for an unknown format, keys or flag, or a NULL catalogue.
 *
 * # Safety
 * `json` is NULL or points to `length` bytes. `format` and `keys` are each NULL or a string.
 */
struct yangcbor_encoded *yangcbor_encode(const struct yangcbor_catalogue *catalogue,
                                         const char *json,
                                         size_t length,
                                         const char *format,
                                         const char *keys,
                                         uint32_t flags);

/**
 * The payload, which `encoded` owns, and its `length`. NULL if it is refused.
 */
const uint8_t *yangcbor_encoded_bytes(const struct yangcbor_encoded *encoded, size_t *length);

/**
 * A problem as "path: cause [field]"; NULL after the last. A mere note refuses no payload.
 */
char *yangcbor_encoded_problem(const struct yangcbor_encoded *encoded, size_t index);

/**
 * Frees an encoded payload.
 *
 * # Safety
 * `encoded` is NULL, or came from yangcbor_encode and is not used again.
 */
void yangcbor_encoded_free(struct yangcbor_encoded *encoded);

/**
 * The number of findings. Findings are in the order of their nodes.
 */
size_t yangcbor_finding_count(const struct yangcbor_document *document);

/**
 * Fills in `finding`, if there is one at `index`.
 */
bool yangcbor_finding_get(const struct yangcbor_document *document,
                          size_t index,
                          struct yangcbor_finding *finding);

/**
 * The text of a finding, in the form "yangcbor.invalid_value: message".
 */
char *yangcbor_finding_message(const struct yangcbor_document *document, size_t index);

/**
 * Frees a string that this library has returned.
 *
 * # Safety
 * `string` is NULL, or came from this library and is not used again.
 */
void yangcbor_string_free(char *string);

/**
 * The number of nodes. Nodes are in wire order, each before the nodes beneath it.
 */
size_t yangcbor_node_count(const struct yangcbor_document *document);

/**
 * Fills in `node`, if there is one at `index`.
 */
bool yangcbor_node_get(const struct yangcbor_document *document,
                       size_t index,
                       struct yangcbor_node *node);

/**
 * One of a node's strings, which `which` selects with YANGCBOR_NAME and so on. NULL if the node has no
 * such string.
 */
char *yangcbor_node_string(const struct yangcbor_document *document,
                           size_t index,
                           uint32_t which);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* YANGCBOR_H */
