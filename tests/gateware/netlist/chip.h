// The iCEBreaker's netlist as Verilator compiles it. Its sample period is fixed.
#include "Vtop.h"

class Chip {
    VerilatedContext context;
    Vtop top{&context};

  public:
    Outputs clock(const Inputs &in) {
        top.host_cs_n = in.host_cs_n;
        top.host_clk = in.host_clk;
        top.host_mosi = in.host_mosi;
        top.adc_miso = in.adc_miso;
        top.user_btn_n = !in.button;
        top.clk12 = 0;
        top.eval();
        top.clk12 = 1;
        top.eval();
        return {bool(top.host_miso), bool(top.adc_cs_n), bool(top.adc_clk), !top.user_ledr_n,
                !top.user_ledg_n};
    }
};
