/* usage: answer MODELS REQUEST RESPONSE
 * Prints the library's version, and then the response to a FETCH with the list keys of its request. */
#include <stdio.h>
#include <stdlib.h>
#include <yangcbor.h>

#define MOST_BYTES 65536

struct payload {
    uint8_t *bytes;
    size_t length;
};

static struct payload read_payload(const char *path)
{
    struct payload payload = {malloc(MOST_BYTES), 0};
    FILE *file = fopen(path, "rb");

    if (file == NULL || payload.bytes == NULL) {
        perror(path);
        exit(2);
    }
    payload.length = fread(payload.bytes, 1, MOST_BYTES, file);
    fclose(file);
    return payload;
}

int main(int argc, char **argv)
{
    if (argc != 4)
        return 2;

    const char *models = argv[1];
    struct payload request = read_payload(argv[2]);
    struct payload response = read_payload(argv[3]);
    yangcbor_catalogue *catalogue = yangcbor_catalogue_open(&models, 1);
    yangcbor_document *document =
        yangcbor_decode_response(catalogue, response.bytes, response.length, NULL, request.bytes, request.length);

    /* The document needs none of these. */
    free(request.bytes);
    free(response.bytes);
    yangcbor_catalogue_free(catalogue);

    char *json = yangcbor_json(document);
    printf("%s\n%s\n", yangcbor_version(), json != NULL ? json : "null");
    yangcbor_string_free(json);
    yangcbor_document_free(document);
    return 0;
}
