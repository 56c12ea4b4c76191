/* The header of version 0.1.0, which programs have been built with. It never changes.
 *
 * Ownership
 *   - What a function returns through a pointer that is not const belongs to the caller, who passes
 *     it to the matching free function once. Those accept NULL.
 *   - No function keeps a pointer that it is given. A document stays valid after its payload and
 *     its catalogue are freed.
 *   - Catalogues and documents never change, so any number of threads may read one.
 *   - Strings are UTF-8 and end with a NUL. A NUL inside a value becomes U+FFFD, except in JSON.
 *   - A NULL handle or an index out of range gives NULL, 0 or false.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef YANGCBOR_H
#define YANGCBOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct yangcbor_catalogue yangcbor_catalogue;
typedef struct yangcbor_document yangcbor_document;

/* An index that stands for no node. */
#define YANGCBOR_NO_NODE SIZE_MAX

enum { YANGCBOR_MAP, YANGCBOR_ARRAY, YANGCBOR_VALUE, YANGCBOR_IDENTIFIER };
enum { YANGCBOR_NOTE, YANGCBOR_WARNING, YANGCBOR_ERROR };
enum { YANGCBOR_NAME, YANGCBOR_PATH, YANGCBOR_TEXT, YANGCBOR_TYPE, YANGCBOR_LABEL };

typedef struct {
    size_t parent;  /* an index, or YANGCBOR_NO_NODE */
    size_t start;   /* the offset in the payload of the key, or of an entry of an array */
    size_t length;  /* of the key and the value */
    uint64_t sid;   /* absolute; 0 if there is none */
    uint32_t form;  /* YANGCBOR_MAP and so on */
} yangcbor_node;

typedef struct {
    size_t node;       /* an index, or YANGCBOR_NO_NODE for the payload as a whole */
    size_t start;
    size_t length;
    uint32_t severity; /* YANGCBOR_NOTE and so on */
} yangcbor_finding;

/* Loads the folders and archives in order, and then the built-in modules. What cannot be used
 * becomes a defect, and the rest loads. */
yangcbor_catalogue *yangcbor_catalogue_open(const char *const *paths, size_t count);
/* As "file:line: cause"; NULL after the last. */
char *yangcbor_catalogue_defect(const yangcbor_catalogue *catalogue, size_t index);
void yangcbor_catalogue_free(yangcbor_catalogue *catalogue);

/* `format` is a name such as "data", "identifiers" or "instances", a media type, or NULL to infer
 * it. Returns NULL only for an unknown format or a NULL catalogue: bad bytes become findings. */
yangcbor_document *yangcbor_decode(const yangcbor_catalogue *catalogue, const uint8_t *payload, size_t length,
                                   const char *format);
void yangcbor_document_free(yangcbor_document *document);

/* Nodes are in wire order, each before those beneath it. */
size_t yangcbor_node_count(const yangcbor_document *document);
bool yangcbor_node_get(const yangcbor_document *document, size_t index, yangcbor_node *node);
/* `which` is YANGCBOR_NAME and so on. NULL where the node has no such thing. */
char *yangcbor_node_string(const yangcbor_document *document, size_t index, uint32_t which);

size_t yangcbor_finding_count(const yangcbor_document *document);
bool yangcbor_finding_get(const yangcbor_document *document, size_t index, yangcbor_finding *finding);
/* As "yangcbor.invalid_value: message". */
char *yangcbor_finding_message(const yangcbor_document *document, size_t index);

/* RFC 7951 on one line; NULL if the payload is malformed. */
char *yangcbor_json(const yangcbor_document *document);

void yangcbor_string_free(char *string);

#ifdef __cplusplus
}
#endif

#endif
