#include "tools/bench/fed_reader.h"

#include <boost/crc.hpp>

namespace rfidd::bench {
namespace {

/// A record of the inventory stream, with RSSI, time, frequency, PC, channel and antenna before the EPC.
void append_record(Builder& out, std::uint32_t tag) {
    constexpr std::uint8_t size = 24;
    constexpr std::int8_t rssi = -50;
    constexpr std::uint16_t pc_of_96_bits = 0x3000;
    out.u8(size).u8(static_cast<std::uint8_t>(rssi)).u8(80).u16le(0).u32le(865'700).u16le(pc_of_96_bits).u8(0).u8(0);
    out.bytes(epc_of(tag));
}

Bytes stream_notification(ByteView records) {
    constexpr std::uint8_t start_byte = 0xA5;
    constexpr std::uint16_t unsolicited = 0x0001;
    constexpr std::uint8_t inventory_notice = 0x82;
    constexpr std::size_t status_and_counters = 6;
    const Bytes payload = Builder().u8(inventory_notice).bytes(Bytes(status_and_counters, 0)).bytes(records);
    boost::crc_ccitt_false_t crc;
    crc.process_bytes(payload.data(), payload.size());
    Builder frame;
    frame.u8(start_byte).u16le(payload.size() + 2).u16le(unsolicited);
    std::uint8_t header_sum = 0xFF;
    for (const std::uint8_t byte : frame.view()) {
        header_sum ^= byte;
    }
    return frame.u8(header_sum).bytes(payload).u16le(crc.checksum());
}

}  // namespace

Bytes epc_of(std::uint32_t tag) {
    return Builder().u32be(0x3034257B).u32be(0xF7194E40).u32be(tag);
}

FedReader::FedReader(Stage& stage, std::uint32_t tags, Duration depart_after)
    : simulator_(std::in_place, "nur", Strings{"--no-pace", "--tags", "1", "--read-rate", "200"}),
      relay_(simulator_->port(), {}),
      path_(stage.add_port(relay_.pty().path, {{"driver", "nur"}})),
      tags_(tags) {
    stage.client().call(path_, "Config.SetSettings",
                        {Values{{"depart-after-ms", static_cast<std::uint32_t>(depart_after / 1ms)}}, Values()});
}

void FedReader::take_over(Stage& stage, Subscriber& subscriber) {
    stage.start_inventory(path_);
    if (subscriber.await(path_, 1) > 0) {
        throw std::runtime_error("the stream of " + path_ + " did not start");
    }
    (*simulator_)("fault silence on");
    relay_.stop();
    simulator_.reset();
}

std::uint32_t FedReader::next_tag() {
    constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
    const std::uint64_t read = reads_++;
    return static_cast<std::uint32_t>(read < tags_ ? read : (read * read * golden_ratio >> 32U) % tags_);
}

void FedReader::send(std::size_t reads) {
    Builder records;
    for (std::size_t i = 0; i < reads; ++i) {
        append_record(records, next_tag());
    }
    const Bytes frame = stream_notification(records.view());
    if (reads > 0) {
        sent_.push_back({Clock::now(), reads});
    }
    write_all(relay_.pty().master, frame);
}

FedReader::Outcome FedReader::settle(Subscriber& subscriber, Duration patience) {
    std::size_t total = 0;
    for (const Delivery& frame : sent_) {
        total += frame.reads;
    }
    Outcome outcome{.lost = subscriber.await(path_, total, patience)};
    const Deliveries deliveries = subscriber.take(path_);
    outcome.signals = deliveries.size();
    auto frame = sent_.begin();
    std::size_t unmatched = 0;
    for (const Delivery& delivery : deliveries) {
        for (unmatched += delivery.reads; frame != sent_.end() && frame->reads <= unmatched; ++frame) {
            unmatched -= frame->reads;
            outcome.delays_us.push_back(in_us(delivery.time - frame->time));
        }
    }
    sent_.clear();
    return outcome;
}

std::list<FedReader> start_fed_readers(Stage& stage, Subscriber& subscriber, std::size_t count, std::uint32_t tags,
                                       Duration depart_after) {
    std::list<FedReader> readers;
    while (readers.size() < count) {
        readers.emplace_back(stage, tags, depart_after);
    }
    for (auto reader = readers.begin(); reader != readers.end(); ++reader) {
        reader->take_over(stage, subscriber);
        std::for_each(readers.begin(), std::next(reader), [](FedReader& running) { running.send(0); });
    }
    std::this_thread::sleep_for(200ms);  // For the simulators' last reads, which are not to count.
    for (const FedReader& reader : readers) {
        subscriber.take(reader.path());
    }
    return readers;
}

}  // namespace rfidd::bench
