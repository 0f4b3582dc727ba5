<?xml version="1.0" encoding="UTF-8"?>
<xtce:SpaceSystem name="nodekeeper" xmlns:xtce="http://www.omg.org/spec/XTCE/20180204" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://www.omg.org/spec/XTCE/20180204 https://www.omg.org/spec/XTCE/20180204/SpaceSystem.xsd" shortDescription="Generated from firmware/dictionary.toml by `make generate`">
  <xtce:Header version="1" validationStatus="Working" />
  <xtce:TelemetryMetaData>
    <xtce:ParameterTypeSet>
      <xtce:IntegerParameterType name="u3" signed="false">
        <xtce:IntegerDataEncoding sizeInBits="3" encoding="unsigned" />
      </xtce:IntegerParameterType>
      <xtce:IntegerParameterType name="u1" signed="false">
        <xtce:IntegerDataEncoding sizeInBits="1" encoding="unsigned" />
      </xtce:IntegerParameterType>
      <xtce:IntegerParameterType name="u11" signed="false">
        <xtce:IntegerDataEncoding sizeInBits="11" encoding="unsigned" />
      </xtce:IntegerParameterType>
      <xtce:IntegerParameterType name="u2" signed="false">
        <xtce:IntegerDataEncoding sizeInBits="2" encoding="unsigned" />
      </xtce:IntegerParameterType>
      <xtce:IntegerParameterType name="u14" signed="false">
        <xtce:IntegerDataEncoding sizeInBits="14" encoding="unsigned" />
      </xtce:IntegerParameterType>
      <xtce:IntegerParameterType name="u16" signed="false">
        <xtce:IntegerDataEncoding sizeInBits="16" encoding="unsigned" />
      </xtce:IntegerParameterType>
      <xtce:IntegerParameterType name="u8" signed="false">
        <xtce:IntegerDataEncoding sizeInBits="8" encoding="unsigned" />
      </xtce:IntegerParameterType>
      <xtce:EnumeratedParameterType name="safe_u8">
        <xtce:IntegerDataEncoding sizeInBits="8" encoding="unsigned" />
        <xtce:EnumerationList>
          <xtce:Enumeration value="0" label="no" />
          <xtce:Enumeration value="1" label="state_lost" />
          <xtce:Enumeration value="2" label="resets" />
          <xtce:Enumeration value="3" label="law_faults" />
          <xtce:Enumeration value="4" label="thruster_dead" />
          <xtce:Enumeration value="5" label="aborted" />
        </xtce:EnumerationList>
      </xtce:EnumeratedParameterType>
      <xtce:EnumeratedParameterType name="source_u8">
        <xtce:IntegerDataEncoding sizeInBits="8" encoding="unsigned" />
        <xtce:EnumerationList>
          <xtce:Enumeration value="0" label="nothing" />
          <xtce:Enumeration value="1" label="ram" />
          <xtce:Enumeration value="2" label="flash" />
        </xtce:EnumerationList>
      </xtce:EnumeratedParameterType>
      <xtce:IntegerParameterType name="i32" signed="true">
        <xtce:IntegerDataEncoding sizeInBits="32" encoding="twosComplement" />
      </xtce:IntegerParameterType>
      <xtce:IntegerParameterType name="i16" signed="true">
        <xtce:IntegerDataEncoding sizeInBits="16" encoding="twosComplement" />
      </xtce:IntegerParameterType>
      <xtce:EnumeratedParameterType name="event_u8">
        <xtce:IntegerDataEncoding sizeInBits="8" encoding="unsigned" />
        <xtce:EnumerationList>
          <xtce:Enumeration value="0" label="bad_frame" />
          <xtce:Enumeration value="1" label="bad_fix" />
          <xtce:Enumeration value="2" label="week_repaired" />
          <xtce:Enumeration value="3" label="clock_doubted" />
          <xtce:Enumeration value="4" label="clock_stepped" />
          <xtce:Enumeration value="5" label="grid_anchored" />
          <xtce:Enumeration value="6" label="node_missed" />
          <xtce:Enumeration value="7" label="coast_ended" />
          <xtce:Enumeration value="8" label="navigation_back" />
          <xtce:Enumeration value="9" label="estimator_restarted" />
          <xtce:Enumeration value="10" label="flux_refused" />
          <xtce:Enumeration value="11" label="flux_stale" />
          <xtce:Enumeration value="12" label="plan_expired" />
          <xtce:Enumeration value="13" label="plan_dropped" />
          <xtce:Enumeration value="14" label="burn_slipped" />
          <xtce:Enumeration value="15" label="burn_lost" />
          <xtce:Enumeration value="16" label="burn_unconfirmed" />
          <xtce:Enumeration value="17" label="aborted" />
          <xtce:Enumeration value="18" label="calibrated" />
          <xtce:Enumeration value="19" label="law_fault" />
          <xtce:Enumeration value="20" label="safe_mode" />
          <xtce:Enumeration value="21" label="resumed" />
          <xtce:Enumeration value="22" label="table_activated" />
          <xtce:Enumeration value="23" label="reference_ended" />
          <xtce:Enumeration value="24" label="local_time_outside" />
          <xtce:Enumeration value="25" label="plane_turned" />
          <xtce:Enumeration value="26" label="leader_refused" />
          <xtce:Enumeration value="27" label="leader_surprise" />
          <xtce:Enumeration value="28" label="leader_stale" />
        </xtce:EnumerationList>
      </xtce:EnumeratedParameterType>
      <xtce:EnumeratedParameterType name="result_u8">
        <xtce:IntegerDataEncoding sizeInBits="8" encoding="unsigned" />
        <xtce:EnumerationList>
          <xtce:Enumeration value="0" label="accepted" />
          <xtce:Enumeration value="1" label="forged" />
          <xtce:Enumeration value="2" label="replayed" />
          <xtce:Enumeration value="3" label="out_of_range" />
          <xtce:Enumeration value="4" label="not_now" />
          <xtce:Enumeration value="5" label="bad_table" />
        </xtce:EnumerationList>
      </xtce:EnumeratedParameterType>
      <xtce:EnumeratedParameterType name="table_fault_u8">
        <xtce:IntegerDataEncoding sizeInBits="8" encoding="unsigned" />
        <xtce:EnumerationList>
          <xtce:Enumeration value="0" label="none" />
          <xtce:Enumeration value="1" label="checksum" />
          <xtce:Enumeration value="2" label="version" />
          <xtce:Enumeration value="3" label="size" />
          <xtce:Enumeration value="4" label="term" />
          <xtce:Enumeration value="5" label="operation" />
          <xtce:Enumeration value="6" label="stack" />
          <xtce:Enumeration value="7" label="rule" />
          <xtce:Enumeration value="8" label="range" />
        </xtce:EnumerationList>
      </xtce:EnumeratedParameterType>
      <xtce:EnumeratedParameterType name="node_kind_u8">
        <xtce:IntegerDataEncoding sizeInBits="8" encoding="unsigned" />
        <xtce:EnumerationList>
          <xtce:Enumeration value="0" label="ascending" />
          <xtce:Enumeration value="1" label="descending" />
        </xtce:EnumerationList>
      </xtce:EnumeratedParameterType>
      <xtce:EnumeratedParameterType name="mode_u8">
        <xtce:IntegerDataEncoding sizeInBits="8" encoding="unsigned" />
        <xtce:EnumerationList>
          <xtce:Enumeration value="0" label="idle" />
          <xtce:Enumeration value="1" label="acquire" />
          <xtce:Enumeration value="2" label="hold" />
        </xtce:EnumerationList>
      </xtce:EnumeratedParameterType>
      <xtce:EnumeratedParameterType name="node_use_u8">
        <xtce:IntegerDataEncoding sizeInBits="8" encoding="unsigned" />
        <xtce:EnumerationList>
          <xtce:Enumeration value="0" label="used" />
          <xtce:Enumeration value="1" label="doubted" />
          <xtce:Enumeration value="2" label="restarted" />
          <xtce:Enumeration value="3" label="unused" />
        </xtce:EnumerationList>
      </xtce:EnumeratedParameterType>
      <xtce:EnumeratedParameterType name="purpose_u8">
        <xtce:IntegerDataEncoding sizeInBits="8" encoding="unsigned" />
        <xtce:EnumerationList>
          <xtce:Enumeration value="0" label="upkeep" />
          <xtce:Enumeration value="1" label="acquire" />
          <xtce:Enumeration value="2" label="coast" />
          <xtce:Enumeration value="3" label="calibrate" />
          <xtce:Enumeration value="4" label="plane" />
          <xtce:Enumeration value="5" label="transfer" />
          <xtce:Enumeration value="6" label="retreat" />
        </xtce:EnumerationList>
      </xtce:EnumeratedParameterType>
      <xtce:EnumeratedParameterType name="verdict_u8">
        <xtce:IntegerDataEncoding sizeInBits="8" encoding="unsigned" />
        <xtce:EnumerationList>
          <xtce:Enumeration value="0" label="veto" />
          <xtce:Enumeration value="1" label="defer" />
          <xtce:Enumeration value="2" label="go" />
          <xtce:Enumeration value="3" label="advised" />
          <xtce:Enumeration value="4" label="awaiting" />
        </xtce:EnumerationList>
      </xtce:EnumeratedParameterType>
      <xtce:EnumeratedParameterType name="wait_u8">
        <xtce:IntegerDataEncoding sizeInBits="8" encoding="unsigned" />
        <xtce:EnumerationList>
          <xtce:Enumeration value="0" label="none" />
          <xtce:Enumeration value="1" label="rule" />
          <xtce:Enumeration value="2" label="limit" />
          <xtce:Enumeration value="3" label="later" />
          <xtce:Enumeration value="4" label="no_rule" />
        </xtce:EnumerationList>
      </xtce:EnumeratedParameterType>
      <xtce:EnumeratedParameterType name="limit_u8">
        <xtce:IntegerDataEncoding sizeInBits="8" encoding="unsigned" />
        <xtce:EnumerationList>
          <xtce:Enumeration value="0" label="none" />
          <xtce:Enumeration value="1" label="safe_mode" />
          <xtce:Enumeration value="2" label="inhibit" />
          <xtce:Enumeration value="3" label="navigation" />
          <xtce:Enumeration value="4" label="longest_burn" />
          <xtce:Enumeration value="5" label="daily_delta_v" />
          <xtce:Enumeration value="6" label="reserve" />
          <xtce:Enumeration value="7" label="floor" />
          <xtce:Enumeration value="8" label="ceiling" />
          <xtce:Enumeration value="9" label="leader" />
          <xtce:Enumeration value="10" label="keep_out" />
        </xtce:EnumerationList>
      </xtce:EnumeratedParameterType>
      <xtce:EnumeratedParameterType name="input_u8">
        <xtce:IntegerDataEncoding sizeInBits="8" encoding="unsigned" />
        <xtce:EnumerationList>
          <xtce:Enumeration value="0" label="time_left" />
          <xtce:Enumeration value="1" label="nav_error" />
          <xtce:Enumeration value="2" label="nav_age" />
          <xtce:Enumeration value="3" label="battery" />
          <xtce:Enumeration value="4" label="eclipse" />
          <xtce:Enumeration value="5" label="propellant" />
          <xtce:Enumeration value="6" label="payload" />
          <xtce:Enumeration value="7" label="attitude" />
          <xtce:Enumeration value="8" label="contact" />
          <xtce:Enumeration value="9" label="since_burn" />
        </xtce:EnumerationList>
      </xtce:EnumeratedParameterType>
    </xtce:ParameterTypeSet>
    <xtce:ParameterSet>
      <xtce:Parameter name="VERSION" parameterTypeRef="u3" shortDescription="CCSDS primary header" />
      <xtce:Parameter name="TYPE" parameterTypeRef="u1" shortDescription="CCSDS primary header" />
      <xtce:Parameter name="SEC_HDR_FLG" parameterTypeRef="u1" shortDescription="CCSDS primary header" />
      <xtce:Parameter name="PKT_APID" parameterTypeRef="u11" shortDescription="CCSDS primary header" />
      <xtce:Parameter name="SEQ_FLGS" parameterTypeRef="u2" shortDescription="CCSDS primary header" />
      <xtce:Parameter name="SRC_SEQ_CTR" parameterTypeRef="u14" shortDescription="CCSDS primary header" />
      <xtce:Parameter name="PKT_LEN" parameterTypeRef="u16" shortDescription="CCSDS primary header" />
      <xtce:Parameter name="boot_version" parameterTypeRef="u8" shortDescription="Of this dictionary" />
      <xtce:Parameter name="boot_resets" parameterTypeRef="u16" shortDescription="Since it was initialized" />
      <xtce:Parameter name="boot_safe" parameterTypeRef="safe_u8" shortDescription="Why it is in safe mode" />
      <xtce:Parameter name="boot_crc" parameterTypeRef="u16" shortDescription="CRC-16/CCITT" />
      <xtce:Parameter name="ready_token" parameterTypeRef="u16" shortDescription="From the `sync`" />
      <xtce:Parameter name="ready_idle_s" parameterTypeRef="u16" shortDescription="Nothing is due for this long, so a bench may skip the clock's ticks" />
      <xtce:Parameter name="ready_crc" parameterTypeRef="u16" shortDescription="CRC-16/CCITT" />
      <xtce:Parameter name="machine_restored_from" parameterTypeRef="source_u8" shortDescription="Where the state came from at boot" />
      <xtce:Parameter name="machine_damaged_copies" parameterTypeRef="u8" shortDescription="Saved copies passed over at boot" />
      <xtce:Parameter name="machine_flash_failures" parameterTypeRef="u8" shortDescription="Writes that did not read back" />
      <xtce:Parameter name="machine_heap_bytes" parameterTypeRef="i32" shortDescription="In use" />
      <xtce:Parameter name="machine_stack_bytes" parameterTypeRef="i32" shortDescription="The most so far" />
      <xtce:Parameter name="machine_lost_bytes" parameterTypeRef="i32" shortDescription="Dropped by the receiver of the serial port" />
      <xtce:Parameter name="machine_crc" parameterTypeRef="u16" shortDescription="CRC-16/CCITT" />
      <xtce:Parameter name="event_week" parameterTypeRef="i16" shortDescription="GPS week" />
      <xtce:Parameter name="event_tow_s" parameterTypeRef="i32" shortDescription="Time of week" />
      <xtce:Parameter name="event_event" parameterTypeRef="event_u8" shortDescription="What" />
      <xtce:Parameter name="event_value" parameterTypeRef="i32" shortDescription="See the event" />
      <xtce:Parameter name="event_crc" parameterTypeRef="u16" shortDescription="CRC-16/CCITT" />
      <xtce:Parameter name="ack_command" parameterTypeRef="u8" shortDescription="Its APID" />
      <xtce:Parameter name="ack_result" parameterTypeRef="result_u8" shortDescription="What became of it" />
      <xtce:Parameter name="ack_detail" parameterTypeRef="table_fault_u8" shortDescription="What is wrong with a bad table" />
      <xtce:Parameter name="ack_counter" parameterTypeRef="i32" shortDescription="The highest counter used so far" />
      <xtce:Parameter name="ack_crc" parameterTypeRef="u16" shortDescription="CRC-16/CCITT" />
      <xtce:Parameter name="receiver_sleep_s" parameterTypeRef="u16" shortDescription="For this long from now" />
      <xtce:Parameter name="receiver_crc" parameterTypeRef="u16" shortDescription="CRC-16/CCITT" />
      <xtce:Parameter name="node_kind" parameterTypeRef="node_kind_u8" shortDescription="Northward or southward" />
      <xtce:Parameter name="node_week" parameterTypeRef="i16" shortDescription="GPS week" />
      <xtce:Parameter name="node_tow_s" parameterTypeRef="i32" shortDescription="Time of week" />
      <xtce:Parameter name="node_time_us" parameterTypeRef="i32" shortDescription="The rest of it" />
      <xtce:Parameter name="node_longitude" parameterTypeRef="i32" shortDescription="East, an angle" />
      <xtce:Parameter name="node_radius_cm" parameterTypeRef="i32" shortDescription="From the Earth's center" />
      <xtce:Parameter name="node_mode" parameterTypeRef="mode_u8" shortDescription="Acquire is the paper's Mode 1, hold its Mode 2" />
      <xtce:Parameter name="node_grid" parameterTypeRef="u8" shortDescription="Counts the grids given" />
      <xtce:Parameter name="node_error_mm" parameterTypeRef="i32" shortDescription="East of the grid" />
      <xtce:Parameter name="node_use" parameterTypeRef="node_use_u8" shortDescription="What the estimator made of it" />
      <xtce:Parameter name="node_crc" parameterTypeRef="u16" shortDescription="CRC-16/CCITT" />
      <xtce:Parameter name="estimate_week" parameterTypeRef="i16" shortDescription="GPS week" />
      <xtce:Parameter name="estimate_tow_s" parameterTypeRef="i32" shortDescription="Time of week" />
      <xtce:Parameter name="estimate_error_mm" parameterTypeRef="i32" shortDescription="East of the grid, less the gravity signature" />
      <xtce:Parameter name="estimate_drift_mm" parameterTypeRef="i32" shortDescription="Eastward, each step" />
      <xtce:Parameter name="estimate_decay_um" parameterTypeRef="i32" shortDescription="Altitude that drag takes each orbit" />
      <xtce:Parameter name="estimate_thrust_q12" parameterTypeRef="i16" shortDescription="Delivered over nominal thrust" />
      <xtce:Parameter name="estimate_thrust_sd_q12" parameterTypeRef="i16" shortDescription="Its standard deviation" />
      <xtce:Parameter name="estimate_crc" parameterTypeRef="u16" shortDescription="CRC-16/CCITT" />
      <xtce:Parameter name="decision_week" parameterTypeRef="i16" shortDescription="GPS week" />
      <xtce:Parameter name="decision_tow_s" parameterTypeRef="i32" shortDescription="Time of week" />
      <xtce:Parameter name="decision_maneuver" parameterTypeRef="i32" shortDescription="The plan's number" />
      <xtce:Parameter name="decision_purpose" parameterTypeRef="purpose_u8" shortDescription="What it is for" />
      <xtce:Parameter name="decision_verdict" parameterTypeRef="verdict_u8" shortDescription="The outcome" />
      <xtce:Parameter name="decision_score" parameterTypeRef="u8" shortDescription="Defuzzified, 0 to 100" />
      <xtce:Parameter name="decision_wait" parameterTypeRef="wait_u8" shortDescription="What held it back" />
      <xtce:Parameter name="decision_limit" parameterTypeRef="limit_u8" shortDescription="The hard limit that refused it" />
      <xtce:Parameter name="decision_rule" parameterTypeRef="u8" shortDescription="The strongest rule against it, from 1; 0 if none" />
      <xtce:Parameter name="decision_constraint" parameterTypeRef="input_u8" shortDescription="The input that this rule names first" />
      <xtce:Parameter name="decision_fired" parameterTypeRef="i32" shortDescription="A bit for each rule that fired" />
      <xtce:Parameter name="decision_unknown" parameterTypeRef="u16" shortDescription="A bit for each stale input" />
      <xtce:Parameter name="decision_time_left_min" parameterTypeRef="u16" shortDescription="From the first burn until the track would leave its box" />
      <xtce:Parameter name="decision_burns" parameterTypeRef="u8" shortDescription="In the plan" />
      <xtce:Parameter name="decision_start_in_s" parameterTypeRef="i32" shortDescription="Until the first burn" />
      <xtce:Parameter name="decision_delta_v_umps" parameterTypeRef="i32" shortDescription="Of all its burns" />
      <xtce:Parameter name="decision_along_track_umps" parameterTypeRef="i32" shortDescription="The same, along the track and signed" />
      <xtce:Parameter name="decision_crc" parameterTypeRef="u16" shortDescription="CRC-16/CCITT" />
      <xtce:Parameter name="burn_burn" parameterTypeRef="u16" shortDescription="Its number, which wraps" />
      <xtce:Parameter name="burn_maneuver" parameterTypeRef="i32" shortDescription="The plan that it belongs to" />
      <xtce:Parameter name="burn_week" parameterTypeRef="i16" shortDescription="GPS week of the start" />
      <xtce:Parameter name="burn_tow_ms" parameterTypeRef="i32" shortDescription="Time of that week" />
      <xtce:Parameter name="burn_duration_ms" parameterTypeRef="i32" shortDescription="The thruster closes its own valve after this" />
      <xtce:Parameter name="burn_radial_q14" parameterTypeRef="i16" shortDescription="Direction: up" />
      <xtce:Parameter name="burn_along_q14" parameterTypeRef="i16" shortDescription="Direction: forward" />
      <xtce:Parameter name="burn_cross_q14" parameterTypeRef="i16" shortDescription="Direction: along the orbit's angular momentum" />
      <xtce:Parameter name="burn_crc" parameterTypeRef="u16" shortDescription="CRC-16/CCITT" />
      <xtce:Parameter name="cutoff_crc" parameterTypeRef="u16" shortDescription="CRC-16/CCITT" />
      <xtce:Parameter name="housekeeping_week" parameterTypeRef="i16" shortDescription="GPS week" />
      <xtce:Parameter name="housekeeping_tow_s" parameterTypeRef="i32" shortDescription="Time of week" />
      <xtce:Parameter name="housekeeping_mode" parameterTypeRef="mode_u8" shortDescription="Of the grid" />
      <xtce:Parameter name="housekeeping_safe" parameterTypeRef="safe_u8" shortDescription="Why it is in safe mode" />
      <xtce:Parameter name="housekeeping_propellant_mg" parameterTypeRef="i32" shortDescription="By the onboard count" />
      <xtce:Parameter name="housekeeping_flux_dsfu" parameterTypeRef="i16" shortDescription="In use" />
      <xtce:Parameter name="housekeeping_bad_frames" parameterTypeRef="u16" shortDescription="Dropped" />
      <xtce:Parameter name="housekeeping_bad_fixes" parameterTypeRef="u16" shortDescription="Dropped" />
      <xtce:Parameter name="housekeeping_missed_nodes" parameterTypeRef="u16" shortDescription="Not seen, or doubted" />
      <xtce:Parameter name="housekeeping_refused_commands" parameterTypeRef="u16" shortDescription="For any reason" />
      <xtce:Parameter name="housekeeping_crc" parameterTypeRef="u16" shortDescription="CRC-16/CCITT" />
      <xtce:Parameter name="elements_week" parameterTypeRef="i16" shortDescription="GPS week" />
      <xtce:Parameter name="elements_tow_s" parameterTypeRef="i32" shortDescription="Time of week" />
      <xtce:Parameter name="elements_semi_major_axis_cm" parameterTypeRef="i32" shortDescription="The grid's, corrected by the drift" />
      <xtce:Parameter name="elements_e_cos_ppb" parameterTypeRef="i32" shortDescription="e·cos ω, less the frozen orbit's, times 10⁹" />
      <xtce:Parameter name="elements_e_sin_ppb" parameterTypeRef="i32" shortDescription="e·sin ω, likewise" />
      <xtce:Parameter name="elements_inclination" parameterTypeRef="i32" shortDescription="An angle" />
      <xtce:Parameter name="elements_local_time_s" parameterTypeRef="i32" shortDescription="Mean solar time at the ascending node, plus GPS − UTC" />
      <xtce:Parameter name="elements_crc" parameterTypeRef="u16" shortDescription="CRC-16/CCITT" />
    </xtce:ParameterSet>
    <xtce:ContainerSet>
      <xtce:SequenceContainer name="CCSDSPacket" abstract="true">
        <xtce:EntryList>
          <xtce:ParameterRefEntry parameterRef="VERSION" />
          <xtce:ParameterRefEntry parameterRef="TYPE" />
          <xtce:ParameterRefEntry parameterRef="SEC_HDR_FLG" />
          <xtce:ParameterRefEntry parameterRef="PKT_APID" />
          <xtce:ParameterRefEntry parameterRef="SEQ_FLGS" />
          <xtce:ParameterRefEntry parameterRef="SRC_SEQ_CTR" />
          <xtce:ParameterRefEntry parameterRef="PKT_LEN" />
        </xtce:EntryList>
      </xtce:SequenceContainer>
      <xtce:SequenceContainer name="boot" shortDescription="The flight code has started.">
        <xtce:EntryList>
          <xtce:ParameterRefEntry parameterRef="boot_version" />
          <xtce:ParameterRefEntry parameterRef="boot_resets" />
          <xtce:ParameterRefEntry parameterRef="boot_safe" />
          <xtce:ParameterRefEntry parameterRef="boot_crc" />
        </xtce:EntryList>
        <xtce:BaseContainer containerRef="CCSDSPacket">
          <xtce:RestrictionCriteria>
            <xtce:Comparison parameterRef="PKT_APID" value="128" />
          </xtce:RestrictionCriteria>
        </xtce:BaseContainer>
      </xtce:SequenceContainer>
      <xtce:SequenceContainer name="ready" shortDescription="Everything sent before the `sync` has been dealt with.">
        <xtce:EntryList>
          <xtce:ParameterRefEntry parameterRef="ready_token" />
          <xtce:ParameterRefEntry parameterRef="ready_idle_s" />
          <xtce:ParameterRefEntry parameterRef="ready_crc" />
        </xtce:EntryList>
        <xtce:BaseContainer containerRef="CCSDSPacket">
          <xtce:RestrictionCriteria>
            <xtce:Comparison parameterRef="PKT_APID" value="129" />
          </xtce:RestrictionCriteria>
        </xtce:BaseContainer>
      </xtce:SequenceContainer>
      <xtce:SequenceContainer name="machine" shortDescription="The computer's own state, at boot and once a day.">
        <xtce:EntryList>
          <xtce:ParameterRefEntry parameterRef="machine_restored_from" />
          <xtce:ParameterRefEntry parameterRef="machine_damaged_copies" />
          <xtce:ParameterRefEntry parameterRef="machine_flash_failures" />
          <xtce:ParameterRefEntry parameterRef="machine_heap_bytes" />
          <xtce:ParameterRefEntry parameterRef="machine_stack_bytes" />
          <xtce:ParameterRefEntry parameterRef="machine_lost_bytes" />
          <xtce:ParameterRefEntry parameterRef="machine_crc" />
        </xtce:EntryList>
        <xtce:BaseContainer containerRef="CCSDSPacket">
          <xtce:RestrictionCriteria>
            <xtce:Comparison parameterRef="PKT_APID" value="130" />
          </xtce:RestrictionCriteria>
        </xtce:BaseContainer>
      </xtce:SequenceContainer>
      <xtce:SequenceContainer name="event" shortDescription="Something happened.">
        <xtce:EntryList>
          <xtce:ParameterRefEntry parameterRef="event_week" />
          <xtce:ParameterRefEntry parameterRef="event_tow_s" />
          <xtce:ParameterRefEntry parameterRef="event_event" />
          <xtce:ParameterRefEntry parameterRef="event_value" />
          <xtce:ParameterRefEntry parameterRef="event_crc" />
        </xtce:EntryList>
        <xtce:BaseContainer containerRef="CCSDSPacket">
          <xtce:RestrictionCriteria>
            <xtce:Comparison parameterRef="PKT_APID" value="131" />
          </xtce:RestrictionCriteria>
        </xtce:BaseContainer>
      </xtce:SequenceContainer>
      <xtce:SequenceContainer name="ack" shortDescription="The answer to a command.">
        <xtce:EntryList>
          <xtce:ParameterRefEntry parameterRef="ack_command" />
          <xtce:ParameterRefEntry parameterRef="ack_result" />
          <xtce:ParameterRefEntry parameterRef="ack_detail" />
          <xtce:ParameterRefEntry parameterRef="ack_counter" />
          <xtce:ParameterRefEntry parameterRef="ack_crc" />
        </xtce:EntryList>
        <xtce:BaseContainer containerRef="CCSDSPacket">
          <xtce:RestrictionCriteria>
            <xtce:Comparison parameterRef="PKT_APID" value="132" />
          </xtce:RestrictionCriteria>
        </xtce:BaseContainer>
      </xtce:SequenceContainer>
      <xtce:SequenceContainer name="receiver" shortDescription="The receiver may sleep.">
        <xtce:EntryList>
          <xtce:ParameterRefEntry parameterRef="receiver_sleep_s" />
          <xtce:ParameterRefEntry parameterRef="receiver_crc" />
        </xtce:EntryList>
        <xtce:BaseContainer containerRef="CCSDSPacket">
          <xtce:RestrictionCriteria>
            <xtce:Comparison parameterRef="PKT_APID" value="133" />
          </xtce:RestrictionCriteria>
        </xtce:BaseContainer>
      </xtce:SequenceContainer>
      <xtce:SequenceContainer name="node" shortDescription="An equator crossing.">
        <xtce:EntryList>
          <xtce:ParameterRefEntry parameterRef="node_kind" />
          <xtce:ParameterRefEntry parameterRef="node_week" />
          <xtce:ParameterRefEntry parameterRef="node_tow_s" />
          <xtce:ParameterRefEntry parameterRef="node_time_us" />
          <xtce:ParameterRefEntry parameterRef="node_longitude" />
          <xtce:ParameterRefEntry parameterRef="node_radius_cm" />
          <xtce:ParameterRefEntry parameterRef="node_mode" />
          <xtce:ParameterRefEntry parameterRef="node_grid" />
          <xtce:ParameterRefEntry parameterRef="node_error_mm" />
          <xtce:ParameterRefEntry parameterRef="node_use" />
          <xtce:ParameterRefEntry parameterRef="node_crc" />
        </xtce:EntryList>
        <xtce:BaseContainer containerRef="CCSDSPacket">
          <xtce:RestrictionCriteria>
            <xtce:Comparison parameterRef="PKT_APID" value="134" />
          </xtce:RestrictionCriteria>
        </xtce:BaseContainer>
      </xtce:SequenceContainer>
      <xtce:SequenceContainer name="estimate" shortDescription="The estimator's state after a node, or after one that was not seen.">
        <xtce:EntryList>
          <xtce:ParameterRefEntry parameterRef="estimate_week" />
          <xtce:ParameterRefEntry parameterRef="estimate_tow_s" />
          <xtce:ParameterRefEntry parameterRef="estimate_error_mm" />
          <xtce:ParameterRefEntry parameterRef="estimate_drift_mm" />
          <xtce:ParameterRefEntry parameterRef="estimate_decay_um" />
          <xtce:ParameterRefEntry parameterRef="estimate_thrust_q12" />
          <xtce:ParameterRefEntry parameterRef="estimate_thrust_sd_q12" />
          <xtce:ParameterRefEntry parameterRef="estimate_crc" />
        </xtce:EntryList>
        <xtce:BaseContainer containerRef="CCSDSPacket">
          <xtce:RestrictionCriteria>
            <xtce:Comparison parameterRef="PKT_APID" value="135" />
          </xtce:RestrictionCriteria>
        </xtce:BaseContainer>
      </xtce:SequenceContainer>
      <xtce:SequenceContainer name="decision" shortDescription="What the arbiter made of a law's proposal, and why.">
        <xtce:EntryList>
          <xtce:ParameterRefEntry parameterRef="decision_week" />
          <xtce:ParameterRefEntry parameterRef="decision_tow_s" />
          <xtce:ParameterRefEntry parameterRef="decision_maneuver" />
          <xtce:ParameterRefEntry parameterRef="decision_purpose" />
          <xtce:ParameterRefEntry parameterRef="decision_verdict" />
          <xtce:ParameterRefEntry parameterRef="decision_score" />
          <xtce:ParameterRefEntry parameterRef="decision_wait" />
          <xtce:ParameterRefEntry parameterRef="decision_limit" />
          <xtce:ParameterRefEntry parameterRef="decision_rule" />
          <xtce:ParameterRefEntry parameterRef="decision_constraint" />
          <xtce:ParameterRefEntry parameterRef="decision_fired" />
          <xtce:ParameterRefEntry parameterRef="decision_unknown" />
          <xtce:ParameterRefEntry parameterRef="decision_time_left_min" />
          <xtce:ParameterRefEntry parameterRef="decision_burns" />
          <xtce:ParameterRefEntry parameterRef="decision_start_in_s" />
          <xtce:ParameterRefEntry parameterRef="decision_delta_v_umps" />
          <xtce:ParameterRefEntry parameterRef="decision_along_track_umps" />
          <xtce:ParameterRefEntry parameterRef="decision_crc" />
        </xtce:EntryList>
        <xtce:BaseContainer containerRef="CCSDSPacket">
          <xtce:RestrictionCriteria>
            <xtce:Comparison parameterRef="PKT_APID" value="136" />
          </xtce:RestrictionCriteria>
        </xtce:BaseContainer>
      </xtce:SequenceContainer>
      <xtce:SequenceContainer name="burn" shortDescription="Orders one burn. It is repeated until `burn_ack`; the thruster must ignore repeats.">
        <xtce:EntryList>
          <xtce:ParameterRefEntry parameterRef="burn_burn" />
          <xtce:ParameterRefEntry parameterRef="burn_maneuver" />
          <xtce:ParameterRefEntry parameterRef="burn_week" />
          <xtce:ParameterRefEntry parameterRef="burn_tow_ms" />
          <xtce:ParameterRefEntry parameterRef="burn_duration_ms" />
          <xtce:ParameterRefEntry parameterRef="burn_radial_q14" />
          <xtce:ParameterRefEntry parameterRef="burn_along_q14" />
          <xtce:ParameterRefEntry parameterRef="burn_cross_q14" />
          <xtce:ParameterRefEntry parameterRef="burn_crc" />
        </xtce:EntryList>
        <xtce:BaseContainer containerRef="CCSDSPacket">
          <xtce:RestrictionCriteria>
            <xtce:Comparison parameterRef="PKT_APID" value="137" />
          </xtce:RestrictionCriteria>
        </xtce:BaseContainer>
      </xtce:SequenceContainer>
      <xtce:SequenceContainer name="cutoff" shortDescription="Orders the thruster to close its valve and forget any burn that it holds.">
        <xtce:EntryList>
          <xtce:ParameterRefEntry parameterRef="cutoff_crc" />
        </xtce:EntryList>
        <xtce:BaseContainer containerRef="CCSDSPacket">
          <xtce:RestrictionCriteria>
            <xtce:Comparison parameterRef="PKT_APID" value="138" />
          </xtce:RestrictionCriteria>
        </xtce:BaseContainer>
      </xtce:SequenceContainer>
      <xtce:SequenceContainer name="housekeeping" shortDescription="State and counters, every three hours. The counters stop at 65,535.">
        <xtce:EntryList>
          <xtce:ParameterRefEntry parameterRef="housekeeping_week" />
          <xtce:ParameterRefEntry parameterRef="housekeeping_tow_s" />
          <xtce:ParameterRefEntry parameterRef="housekeeping_mode" />
          <xtce:ParameterRefEntry parameterRef="housekeeping_safe" />
          <xtce:ParameterRefEntry parameterRef="housekeeping_propellant_mg" />
          <xtce:ParameterRefEntry parameterRef="housekeeping_flux_dsfu" />
          <xtce:ParameterRefEntry parameterRef="housekeeping_bad_frames" />
          <xtce:ParameterRefEntry parameterRef="housekeeping_bad_fixes" />
          <xtce:ParameterRefEntry parameterRef="housekeeping_missed_nodes" />
          <xtce:ParameterRefEntry parameterRef="housekeeping_refused_commands" />
          <xtce:ParameterRefEntry parameterRef="housekeeping_crc" />
        </xtce:EntryList>
        <xtce:BaseContainer containerRef="CCSDSPacket">
          <xtce:RestrictionCriteria>
            <xtce:Comparison parameterRef="PKT_APID" value="139" />
          </xtce:RestrictionCriteria>
        </xtce:BaseContainer>
      </xtce:SequenceContainer>
      <xtce:SequenceContainer name="elements" shortDescription="Mean elements, every 32 nodes.">
        <xtce:EntryList>
          <xtce:ParameterRefEntry parameterRef="elements_week" />
          <xtce:ParameterRefEntry parameterRef="elements_tow_s" />
          <xtce:ParameterRefEntry parameterRef="elements_semi_major_axis_cm" />
          <xtce:ParameterRefEntry parameterRef="elements_e_cos_ppb" />
          <xtce:ParameterRefEntry parameterRef="elements_e_sin_ppb" />
          <xtce:ParameterRefEntry parameterRef="elements_inclination" />
          <xtce:ParameterRefEntry parameterRef="elements_local_time_s" />
          <xtce:ParameterRefEntry parameterRef="elements_crc" />
        </xtce:EntryList>
        <xtce:BaseContainer containerRef="CCSDSPacket">
          <xtce:RestrictionCriteria>
            <xtce:Comparison parameterRef="PKT_APID" value="140" />
          </xtce:RestrictionCriteria>
        </xtce:BaseContainer>
      </xtce:SequenceContainer>
    </xtce:ContainerSet>
  </xtce:TelemetryMetaData>
</xtce:SpaceSystem>
