-- Lets Wireshark open a .cbor or .sor file as one YANG-CBOR payload.
--
-- It is Lua because Wireshark 4.0 and 4.4 do not install the header that a compiled reader needs.
--
-- SPDX-License-Identifier: GPL-2.0-or-later

local reader = FileHandler.new("YANG-CBOR payload", "yangcbor", "One YANG-CBOR payload", "rs")
reader.extensions = "cbor;sor"

-- An exported PDU: tag 12 names the dissector, and tag 0 ends the tags.
local PDU_HEADER = "\0\12\0\8yangcbor\0\0\0\0"
local LARGEST_RECORD = 262144

local function read_payload(file, _, frame)
    local start = file:seek()
    local payload = file:read(LARGEST_RECORD - #PDU_HEADER)
    if start ~= 0 or not payload then
        return false
    end
    frame.rec_type = wtap_rec_types.PACKET
    frame.captured_length = #PDU_HEADER + #payload
    frame.original_length = #PDU_HEADER + file:seek("end")
    frame.flags = wtap_presence_flags.CAP_LEN
    frame.data = PDU_HEADER .. payload
    return 0
end

-- CBOR has no magic number. Claim only a map, an array, a SID or COSE_Sign1 that is not text.
function reader.read_open(file, capture)
    local start = file:read(64)
    local first = start and start:byte(1)
    if not first or not (first == 0x19 or first == 0x1a or first == 0xd2 or (first >= 0x81 and first <= 0xbf)) then
        return false
    end
    file:seek("set", 0)
    capture.encap = wtap_encaps.WIRESHARK_UPPER_PDU
    capture.time_precision = wtap_tsprecs.SEC
    capture.snapshot_length = 0
    return true
end

reader.read = read_payload

function reader.seek_read(file, capture, frame, offset)
    file:seek("set", offset)
    return read_payload(file, capture, frame) ~= false
end

register_filehandler(reader)
