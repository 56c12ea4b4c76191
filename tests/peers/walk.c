/* Uses the C ABI as a program of its own would: decodes a payload and prints all about it. */
#include <stdio.h>
#include <yangcbor.h>

static void print_and_free(char *text)
{
    printf(" %s", text != NULL ? text : "-");
    yangcbor_string_free(text);
}

int main(int argc, char **argv)
{
    /* {"ietf-system:clock": {"timezone-utc-offset": 6000}} */
    const uint8_t payload[] = {0xa1, 0x19, 0x06, 0xca, 0xa1, 0x02, 0x19, 0x17, 0x70};
    yangcbor_catalogue *catalogue = yangcbor_catalogue_open((const char *const *)argv + 1, (size_t)argc - 1);
    yangcbor_document *document = yangcbor_decode(catalogue, payload, sizeof payload, NULL);
    yangcbor_finding finding;
    yangcbor_node node;

    if (yangcbor_decode(catalogue, payload, sizeof payload, "no such format") != NULL)
        return 1;
    printf("defect");
    print_and_free(yangcbor_catalogue_defect(catalogue, 0));
    yangcbor_catalogue_free(catalogue);

    for (size_t i = 0; yangcbor_node_get(document, i, &node); i++) {
        printf("\nnode %zu+%zu sid=%llu top=%d value=%d", node.start, node.length, (unsigned long long)node.sid,
               node.parent == YANGCBOR_NO_NODE, node.form == YANGCBOR_VALUE);
        for (uint32_t which = YANGCBOR_NAME; which <= YANGCBOR_TYPE; which++)
            print_and_free(yangcbor_node_string(document, i, which));
    }
    for (size_t i = 0; yangcbor_finding_get(document, i, &finding); i++) {
        printf("\nfinding node=%zu warning=%d", finding.node, finding.severity == YANGCBOR_WARNING);
        print_and_free(yangcbor_finding_message(document, i));
    }
    printf("\n%zu nodes, %zu finding", yangcbor_node_count(document), yangcbor_finding_count(document));
    print_and_free(yangcbor_json(document));
    yangcbor_document_free(document);
    yangcbor_document_free(NULL);
    return yangcbor_json(NULL) != NULL;
}
