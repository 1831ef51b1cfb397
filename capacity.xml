<?xml version='1.0' encoding='utf-8'?>
<testsuites tests="2" failures="0" errors="0">
  <testsuite tests="2" failures="0" errors="0" name="plan.toml">
    <testcase name="SIP trunks" classname="qcalc.erlang-b">
      <system-out>blocking &lt;= 1%: 0.3343%, 0.6657 points to spare</system-out>
    </testcase>
    <testcase name="API workers" classname="qcalc.erlang-c">
      <system-out>response_p99 &lt; 200ms: 184.4 ms at arrival rate 2,000/s, 15.61 ms to spare
utilization &lt;= 85%: 84.17% at arrival rate 2,000/s, 0.8333 points to spare</system-out>
    </testcase>
  </testsuite>
</testsuites>
