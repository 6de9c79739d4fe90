// SPDX-License-Identifier: MIT
//
// This file alone is under the MIT licence, since it is linked with ns-3, which is under GPL-2.0.
//
// Copyright (c) the authors of aoi_dmpc_ros
//
// Permission is hereby granted, free of charge, to any person obtaining a copy of this software and
// associated documentation files (the "Software"), to deal in the Software without restriction,
// including without limitation the rights to use, copy, modify, merge, publish, distribute,
// sublicense, and/or sell copies of the Software, and to permit persons to whom the Software is
// furnished to do so, subject to the following conditions:
//
// The above copyright notice and this permission notice shall be included in all copies or
// substantial portions of the Software.
//
// THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR IMPLIED, INCLUDING BUT
// NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY, FITNESS FOR A PARTICULAR PURPOSE AND
// NONINFRINGEMENT. IN NO EVENT SHALL THE AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM,
// DAMAGES OR OTHER LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM,
// OUT OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN THE SOFTWARE.

// 802.11p stations that broadcast when they are told to, one slot at a time.
//
// Usage: stations COUNT WATCHED SEED POWER_DBM BYTES RATE_MBPS
//
// A request on the standard input, and its answer on the standard output, are native doubles:
//   request  seconds, broadcasts; x, y per station; station, offset in seconds per broadcast
//   answer   busy seconds, receptions; sender, receiver, slot of sending per reception
// The answer covers the first WATCHED stations. The program ends when its input closes.

#include <ns3/constant-position-mobility-model.h>
#include <ns3/core-module.h>
#include <ns3/error-rate-model.h>
#include <ns3/node.h>
#include <ns3/packet.h>
#include <ns3/propagation-delay-model.h>
#include <ns3/propagation-loss-model.h>
#include <ns3/wifi-mac-helper.h>
#include <ns3/wifi-net-device.h>
#include <ns3/wifi-phy-state-helper.h>
#include <ns3/wifi-phy.h>
#include <ns3/yans-wifi-channel.h>
#include <ns3/yans-wifi-helper.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <string>
#include <vector>

using namespace ns3;

namespace {

// The channel and the receiver are those of Sepulcre et al., arXiv:2104.07923.
constexpr double CARRIER_GHZ = 5.89, BANDWIDTH_MHZ = 10, SHADOWING_DB = 3;
constexpr double SENSING_DBM = -85, NOISE_FIGURE_DB = 9;
// A station defers to a frame that it has locked on to, and otherwise only to this much power.
constexpr double ENERGY_DBM = SENSING_DBM + 20;
constexpr uint16_t ETHERTYPE = 0x88dc;

// WINNER+ B1 with line of sight, for antennas 1 m above their surroundings, but no less than the
// loss in free space. Shadowing is log-normal, and drawn anew for each frame and receiver.
class HighwayLoss : public PropagationLossModel {
  double DoCalcRxPower(double dbm, Ptr<MobilityModel> a, Ptr<MobilityModel> b) const override {
    static const double carrier = std::log10(CARRIER_GHZ), breakpoint = 4 * CARRIER_GHZ / 0.3;
    const double metres = std::max(a->GetDistanceFrom(b), 3.0), decades = std::log10(metres);
    const double winner = metres < breakpoint ? 22.7 * decades + 27 + 20 * carrier
                                              : 40 * decades + 7.56 + 2.7 * carrier;
    const double free = 20 * decades + 32.42 + 20 * carrier;
    return dbm - std::max(winner, free) + SHADOWING_DB * shadowing->GetValue();
  }

  int64_t DoAssignStreams(int64_t stream) override {
    shadowing->SetStream(stream);
    return 1;
  }

  Ptr<NormalRandomVariable> shadowing = CreateObject<NormalRandomVariable>();
};

// Frame errors against the least Eb/N0 during the frame. At its end ns-3 asks once for each part
// in which the interference was constant, and multiplies the answers. So each answer is the factor
// by which that part is worse than those before it, and each receiver needs an instance of its own.
class FrameErrors : public ErrorRateModel {
 public:
  explicit FrameErrors(double rateMbps) : rate(rateMbps) {}

 private:
  double DoGetChunkSuccessRate(WifiMode, const WifiTxVector&, double sinr, uint64_t, uint8_t,
                               WifiPpduField field, uint16_t) const override {
    static const double every5dB[] = {1, 1, 0.4, 0.015, 0.004, 0.003, 0.002, 0.001};
    if (field != WIFI_PPDU_FIELD_DATA) return 1;
    const double place = std::clamp(2 * std::log10(sinr * BANDWIDTH_MHZ / rate), 0.0, 7.0);
    const int below = std::min(static_cast<int>(place), 6);
    const double lost = every5dB[below] + (place - below) * (every5dB[below + 1] - every5dB[below]);
    const double before = Simulator::Now() == frameEnd ? success : 1;
    frameEnd = Simulator::Now();
    success = std::min(before, 1 - lost);
    return before > 0 ? success / before : 0;
  }

  const double rate;
  mutable Time frameEnd;
  mutable double success = 1;
};

struct Label {
  uint32_t sender, slot;
};

class Stations {
 public:
  Stations(uint32_t count, uint32_t watched, double dbm, int bytes, std::string rate)
      : watched(watched), bytes(bytes) {
    NodeContainer nodes;
    nodes.Create(count);
    for (uint32_t i = 0; i < count; i++) {
      places.push_back(CreateObject<ConstantPositionMobilityModel>());
      nodes.Get(i)->AggregateObject(places.back());
    }
    auto channel = CreateObject<YansWifiChannel>();
    channel->SetPropagationLossModel(CreateObject<HighwayLoss>());
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());

    YansWifiPhyHelper phy;
    phy.SetChannel(channel);
    phy.Set("ChannelSettings", StringValue("{178, 10, BAND_5GHZ, 0}"));
    phy.Set("TxPowerStart", DoubleValue(dbm));
    phy.Set("TxPowerEnd", DoubleValue(dbm));
    phy.Set("RxNoiseFigure", DoubleValue(NOISE_FIGURE_DB));
    phy.Set("CcaSensitivity", DoubleValue(ENERGY_DBM));
    phy.Set("CcaEdThreshold", DoubleValue(ENERGY_DBM));
    // A receiver locks on to any frame that it senses; FrameErrors alone judges the interference.
    phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel", "MinimumRssi",
                                  DoubleValue(SENSING_DBM), "Threshold", DoubleValue(-1000));

    const double mbps = std::stod(rate);
    std::replace(rate.begin(), rate.end(), '.', '_');
    const StringValue mode("OfdmRate" + rate + "MbpsBW10MHz");
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211p);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode", mode, "ControlMode",
                                 mode, "NonUnicastMode", mode);
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(false));
    devices = wifi.Install(phy, mac, nodes);
    wifi.AssignStreams(devices, channel->AssignStreams(0));

    for (uint32_t i = 0; i < count; i++) {
      const auto radio = DynamicCast<WifiNetDevice>(devices.Get(i))->GetPhy();
      radio->SetErrorRateModel(CreateObject<FrameErrors>(mbps));
      devices.Get(i)->SetReceiveCallback(MakeCallback(&Stations::Receive, this));
      if (i < watched)
        radio->GetState()->TraceConnectWithoutContext("State", MakeCallback(&Stations::Note, this));
    }
  }

  // Answers one request. Returns false if there is none.
  bool Serve() {
    std::vector<double> head(2), xy(2 * places.size());
    if (!Read(head) || !Read(xy)) return false;
    std::vector<double> broadcasts(2 * static_cast<size_t>(head[1]));
    if (!Read(broadcasts)) return false;
    for (size_t i = 0; i < places.size(); i++)
      places[i]->SetPosition(Vector(xy[2 * i], xy[2 * i + 1], 0));
    for (size_t i = 0; i < broadcasts.size(); i += 2) {
      const Label label{static_cast<uint32_t>(broadcasts[i]), slot};
      Simulator::ScheduleWithContext(label.sender, Seconds(broadcasts[i + 1]), &Stations::Send,
                                     this, label);
    }
    answer.assign(2, 0.0);
    Simulator::Stop(Seconds(head[0]));
    Simulator::Run();
    slot++;
    std::fwrite(answer.data(), sizeof(double), answer.size(), stdout);
    return std::fflush(stdout) == 0;
  }

 private:
  static bool Read(std::vector<double>& values) {
    return std::fread(values.data(), sizeof(double), values.size(), stdin) == values.size();
  }

  void Send(Label label) {
    std::vector<uint8_t> payload(bytes);
    std::memcpy(payload.data(), &label, sizeof label);
    const auto device = devices.Get(label.sender);
    device->Send(Create<Packet>(payload.data(), bytes), device->GetBroadcast(), ETHERTYPE);
  }

  bool Receive(Ptr<NetDevice> device, Ptr<const Packet> packet, uint16_t, const Address&) {
    const uint32_t receiver = device->GetNode()->GetId();
    Label label;
    packet->CopyData(reinterpret_cast<uint8_t*>(&label), sizeof label);
    if (receiver < watched && label.sender < watched) {
      answer.insert(answer.end(), {1.0 * label.sender, 1.0 * receiver, 1.0 * label.slot});
      answer[1]++;
    }
    return true;
  }

  // ns-3 may report a busy spell only when the next one begins, so it can count in a later slot.
  void Note(Time, Time duration, WifiPhyState state) {
    if (state != WifiPhyState::IDLE) answer[0] += duration.GetSeconds();
  }

  const uint32_t watched, bytes;
  uint32_t slot = 0;
  std::vector<Ptr<MobilityModel>> places;
  NetDeviceContainer devices;
  std::vector<double> answer = {0, 0};
};

}  // namespace

int main(int count, char** words) {
  if (count != 7) {
    std::fputs("usage: stations COUNT WATCHED SEED POWER_DBM BYTES RATE_MBPS\n", stderr);
    return 2;
  }
  RngSeedManager::SetSeed(1);
  RngSeedManager::SetRun(std::stoull(words[3]));
  Stations stations(std::stoul(words[1]), std::stoul(words[2]), std::stod(words[4]),
                    std::stoi(words[5]), words[6]);
  while (stations.Serve()) {
  }
  Simulator::Destroy();
}
