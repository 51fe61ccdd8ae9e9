// The SoC as Yosys's CXXRTL back end writes it.
#include "top.cpp"

class Chip {
    cxxrtl_design::p_top top;

  public:
    Outputs clock(const Inputs &in) {
        top.p_host__cs__n.set(in.host_cs_n);
        top.p_host__clk.set(in.host_clk);
        top.p_host__mosi.set(in.host_mosi);
        top.p_adc__miso.set(in.adc_miso);
        top.p_button.set(in.button);
        top.p_sample__period.set(in.sample_period);
        // Nothing happens on a falling edge, and every output is a register. So each clock needs
        // only one pass, on a rising edge.
        top.prev_p_clk.set(false);
        top.p_clk.set(true);
        top.eval();
        top.commit();
        return {top.p_host__miso.get<bool>(), top.p_adc__cs__n.get<bool>(),
                top.p_adc__clk.get<bool>(), top.p_red.get<bool>(), top.p_green.get<bool>()};
    }
};
