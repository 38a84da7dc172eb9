<?xml version='1.0' encoding='UTF-8'?>
<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" schemaVersion="3.3.0" xsi:schemaLocation="https://ptb.de/dcc https://ptb.de/dcc/v3.3.0/dcc.xsd">
  <dcc:administrativeData>
    <dcc:dccSoftware>
      <dcc:software>
        <dcc:name>
          <dcc:content lang="en">Flowlab</dcc:content>
        </dcc:name>
        <dcc:release>v0.2.0</dcc:release>
      </dcc:software>
    </dcc:dccSoftware>
    <dcc:coreData>
      <dcc:countryCodeISO3166_1>AQ</dcc:countryCodeISO3166_1>
      <dcc:usedLangCodeISO639_1>en</dcc:usedLangCodeISO639_1>
      <dcc:mandatoryLangCodeISO639_1>en</dcc:mandatoryLangCodeISO639_1>
      <dcc:uniqueIdentifier>CC-2026-0001</dcc:uniqueIdentifier>
      <dcc:identifications>
        <dcc:identification>
          <dcc:issuer>customer</dcc:issuer>
          <dcc:value>Simulated 1</dcc:value>
          <dcc:name>
            <dcc:content lang="en">Order number</dcc:content>
          </dcc:name>
        </dcc:identification>
      </dcc:identifications>
      <dcc:receiptDate>2026-12-17</dcc:receiptDate>
      <dcc:beginPerformanceDate>2026-12-20</dcc:beginPerformanceDate>
      <dcc:endPerformanceDate>2026-12-20</dcc:endPerformanceDate>
      <dcc:performanceLocation>laboratory</dcc:performanceLocation>
      <dcc:issueDate>2026-12-21</dcc:issueDate>
    </dcc:coreData>
    <dcc:items>
      <dcc:item>
        <dcc:name>
          <dcc:content lang="en">Water meter, DN 100</dcc:content>
        </dcc:name>
        <dcc:description>
          <dcc:content lang="en">Condition on receipt: Simulated: clean, seals intact</dcc:content>
        </dcc:description>
        <dcc:manufacturer>
          <dcc:name>
            <dcc:content lang="en">Simulated</dcc:content>
          </dcc:name>
        </dcc:manufacturer>
        <dcc:model>W100</dcc:model>
        <dcc:identifications>
          <dcc:identification>
            <dcc:issuer>manufacturer</dcc:issuer>
            <dcc:value>SIM-W100-1</dcc:value>
            <dcc:name>
              <dcc:content lang="en">Serial number</dcc:content>
            </dcc:name>
          </dcc:identification>
        </dcc:identifications>
      </dcc:item>
    </dcc:items>
    <dcc:calibrationLaboratory>
      <dcc:contact>
        <dcc:name>
          <dcc:content lang="en">Flowlab demonstration laboratory</dcc:content>
        </dcc:name>
        <dcc:location>
          <dcc:further>
            <dcc:content lang="en">No address: this laboratory does not exist</dcc:content>
          </dcc:further>
        </dcc:location>
      </dcc:contact>
    </dcc:calibrationLaboratory>
    <dcc:respPersons>
      <dcc:respPerson>
        <dcc:person>
          <dcc:name>
            <dcc:content lang="en">Demo supervisor</dcc:content>
          </dcc:name>
        </dcc:person>
        <dcc:role>supervisor</dcc:role>
        <dcc:mainSigner>true</dcc:mainSigner>
      </dcc:respPerson>
      <dcc:respPerson>
        <dcc:person>
          <dcc:name>
            <dcc:content lang="en">Demo operator</dcc:content>
          </dcc:name>
        </dcc:person>
        <dcc:role>operator</dcc:role>
      </dcc:respPerson>
    </dcc:respPersons>
    <dcc:customer>
      <dcc:name>
        <dcc:content lang="en">Simulated waterworks</dcc:content>
      </dcc:name>
      <dcc:location>
        <dcc:further>
          <dcc:content lang="en">This customer does not exist</dcc:content>
        </dcc:further>
      </dcc:location>
    </dcc:customer>
    <dcc:statements>
      <dcc:statement>
        <dcc:name>
          <dcc:content lang="en">Demonstration</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">Example and simulated data.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:name>
          <dcc:content lang="en">Scope</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">The results relate only to this item, at the time of the calibration.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:name>
          <dcc:content lang="en">Uncertainty</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">Expanded uncertainties are for a coverage probability of about 95 %, with the coverage factor k stated for each. They include the rig's uncertainty at each flow, the meter's resolution and, unless marked otherwise, its repeatability. They do not include its stability over time.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:name>
          <dcc:content lang="en">Adjustment or repair</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">Simulated: the regulating vane was set for 2.1 % less.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:name>
          <dcc:content lang="en">Validity</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">The signed PDF is the original. Check it at http://127.0.0.1:8000/d/I65hslqh2-cCpeLnXrcujw/</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement refType="basic_conformity">
        <dcc:name>
          <dcc:content lang="en">Conformity</dcc:content>
        </dcc:name>
        <dcc:description>
          <dcc:content lang="en">The meter conforms as left</dcc:content>
        </dcc:description>
        <dcc:reference>OIML R 49, class 2, Q3 = 100 m³/h, Q3/Q1 = 12.5</dcc:reference>
        <dcc:declaration>
          <dcc:content lang="en">This applies to the mean errors as left at 9.002 m³/h, 20.02 m³/h, 49.99 m³/h, 100.1 m³/h. Decision rule: Non-binary, with a guard band (ILAC G8): an error passes if it is within its limit by at least the expanded uncertainty U. Within the limit by less than U, it is a conditional pass. Outside the limit by up to U, it is a conditional fail. Further outside, it fails. The decision uses unrounded values, with U_CS as U.</dcc:content>
        </dcc:declaration>
        <dcc:conformity>pass</dcc:conformity>
      </dcc:statement>
    </dcc:statements>
  </dcc:administrativeData>
  <dcc:measurementResults>
    <dcc:measurementResult refType="flowlab_asFound">
      <dcc:name>
        <dcc:content lang="en">As found</dcc:content>
      </dcc:name>
      <dcc:usedMethods>
        <dcc:usedMethod refType="basic_calibrationMethod">
          <dcc:name>
            <dcc:content lang="en">Weighing method</dcc:content>
          </dcc:name>
          <dcc:description>
            <dcc:content lang="en">Comparison with the static weighing method of ISO 4185:1980, with flying start and stop. The uncertainty was evaluated according to ISO 5168:2005, annex H.</dcc:content>
          </dcc:description>
          <dcc:norm>ISO 4185:1980</dcc:norm>
          <dcc:norm>ISO 5168:2005</dcc:norm>
        </dcc:usedMethod>
      </dcc:usedMethods>
      <dcc:usedSoftware>
        <dcc:software>
          <dcc:name>
            <dcc:content lang="en">Flowlab</dcc:content>
          </dcc:name>
          <dcc:release>v0.2.0</dcc:release>
        </dcc:software>
      </dcc:usedSoftware>
      <dcc:measuringEquipments>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="en">Scale W-2</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>W-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Code</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>manufacturer</dcc:issuer>
              <dcc:value>SIM-W-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Serial number</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="en">Timer T-2</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>T-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Code</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>manufacturer</dcc:issuer>
              <dcc:value>SIM-T-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Serial number</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="en">Thermometer TH-2</dcc:content>
          </dcc:name>
          <dcc:certificate>
            <dcc:referral>
              <dcc:content lang="en">Simulated, 2025-10-27</dcc:content>
            </dcc:referral>
            <dcc:referralID>SIM-TH-2-2</dcc:referralID>
            <dcc:procedure>analogue</dcc:procedure>
            <dcc:value>analogue</dcc:value>
          </dcc:certificate>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>TH-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Code</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>manufacturer</dcc:issuer>
              <dcc:value>SIM-TH-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Serial number</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="en">Standard weights M-2</dcc:content>
          </dcc:name>
          <dcc:certificate>
            <dcc:referral>
              <dcc:content lang="en">Simulated, 2025-10-27</dcc:content>
            </dcc:referral>
            <dcc:referralID>SIM-M-2-2</dcc:referralID>
            <dcc:procedure>analogue</dcc:procedure>
            <dcc:value>analogue</dcc:value>
          </dcc:certificate>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>M-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Code</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>manufacturer</dcc:issuer>
              <dcc:value>SIM-M-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Serial number</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="en">Pressure gauge P-2</dcc:content>
          </dcc:name>
          <dcc:certificate>
            <dcc:referral>
              <dcc:content lang="en">Simulated, 2025-10-27</dcc:content>
            </dcc:referral>
            <dcc:referralID>SIM-P-2-2</dcc:referralID>
            <dcc:procedure>analogue</dcc:procedure>
            <dcc:value>analogue</dcc:value>
          </dcc:certificate>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>P-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Code</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>manufacturer</dcc:issuer>
              <dcc:value>SIM-P-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Serial number</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
      </dcc:measuringEquipments>
      <dcc:influenceConditions>
        <dcc:influenceCondition refType="flowlab_liquid">
          <dcc:name>
            <dcc:content lang="en">Liquid</dcc:content>
          </dcc:name>
          <dcc:status>beforeAdjustment</dcc:status>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">Water</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="flowlab_liquidTemperature">
          <dcc:name>
            <dcc:content lang="en">Temperature at the meter</dcc:content>
          </dcc:name>
          <dcc:status>beforeAdjustment</dcc:status>
          <dcc:data>
            <dcc:quantity refType="basic_min">
              <dcc:name>
                <dcc:content lang="en">Lowest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>292.75</si:value>
                <si:unit>\kelvin</si:unit>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="basic_max">
              <dcc:name>
                <dcc:content lang="en">Highest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>293.05</si:value>
                <si:unit>\kelvin</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="flowlab_gaugePressure">
          <dcc:name>
            <dcc:content lang="en">Gauge pressure at the meter</dcc:content>
          </dcc:name>
          <dcc:status>beforeAdjustment</dcc:status>
          <dcc:data>
            <dcc:quantity refType="basic_min">
              <dcc:name>
                <dcc:content lang="en">Lowest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>159000.0</si:value>
                <si:unit>\pascal</si:unit>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="basic_max">
              <dcc:name>
                <dcc:content lang="en">Highest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>252000.0</si:value>
                <si:unit>\pascal</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="basic_temperature">
          <dcc:name>
            <dcc:content lang="en">Room temperature</dcc:content>
          </dcc:name>
          <dcc:status>beforeAdjustment</dcc:status>
          <dcc:data>
            <dcc:quantity refType="basic_min">
              <dcc:name>
                <dcc:content lang="en">Lowest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>294.15</si:value>
                <si:unit>\kelvin</si:unit>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="basic_max">
              <dcc:name>
                <dcc:content lang="en">Highest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>294.15</si:value>
                <si:unit>\kelvin</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="basic_humidityRelative">
          <dcc:name>
            <dcc:content lang="en">Relative humidity</dcc:content>
          </dcc:name>
          <dcc:status>beforeAdjustment</dcc:status>
          <dcc:data>
            <dcc:quantity refType="basic_min">
              <dcc:name>
                <dcc:content lang="en">Lowest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.45</si:value>
                <si:unit>\one</si:unit>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="basic_max">
              <dcc:name>
                <dcc:content lang="en">Highest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.45</si:value>
                <si:unit>\one</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="flowlab_mounting">
          <dcc:name>
            <dcc:content lang="en">Mounting and other conditions</dcc:content>
          </dcc:name>
          <dcc:status>beforeAdjustment</dcc:status>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">Simulated: horizontal, with ten diameters of straight pipe before each meter.</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
      </dcc:influenceConditions>
      <dcc:results>
        <dcc:result refType="flowlab_forwardFlow">
          <dcc:name>
            <dcc:content lang="en">The mean at each flow</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:list refType="flowlab_point">
              <dcc:name>
                <dcc:content lang="en">8.993 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00249805555556</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>2.49444444444</si:value>
                  <si:unit>\kilogram\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_runCount">
                <dcc:name>
                  <dcc:content lang="en">Number of runs</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>3.0</si:value>
                  <si:unit>\one</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.01261</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.00067</si:valueExpandedMU>
                      <si:coverageFactor>2.26</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
                <dcc:measurementMetaData>
                  <dcc:metaData refType="basic_conformity">
                    <dcc:conformity>pass</dcc:conformity>
                    <dcc:data>
                      <dcc:quantity refType="basic_toleranceLimitLower">
                        <dcc:name>
                          <dcc:content lang="en">Lower limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>-0.05</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_toleranceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.05</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_decisionUncertainty">
                        <dcc:name>
                          <dcc:content lang="en">U in the decision rule</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.00084</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_conformityProbability">
                        <dcc:name>
                          <dcc:content lang="en">Probability of conformity</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.999</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                    </dcc:data>
                  </dcc:metaData>
                </dcc:measurementMetaData>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measurementErrorOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.01261</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.00084</si:valueExpandedMU>
                      <si:coverageFactor>2.64</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
            </dcc:list>
            <dcc:list refType="flowlab_point">
              <dcc:name>
                <dcc:content lang="en">19.99 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00555277777778</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>5.54444444444</si:value>
                  <si:unit>\kilogram\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_runCount">
                <dcc:name>
                  <dcc:content lang="en">Number of runs</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>3.0</si:value>
                  <si:unit>\one</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.01975</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.00078</si:valueExpandedMU>
                      <si:coverageFactor>2.51</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
                <dcc:measurementMetaData>
                  <dcc:metaData refType="basic_conformity">
                    <dcc:conformity>conditionalPass</dcc:conformity>
                    <dcc:data>
                      <dcc:quantity refType="basic_toleranceLimitLower">
                        <dcc:name>
                          <dcc:content lang="en">Lower limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>-0.02</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_toleranceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.02</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_decisionUncertainty">
                        <dcc:name>
                          <dcc:content lang="en">U in the decision rule</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.0011</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_conformityProbability">
                        <dcc:name>
                          <dcc:content lang="en">Probability of conformity</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.741</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                    </dcc:data>
                  </dcc:metaData>
                </dcc:measurementMetaData>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measurementErrorOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.01975</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0011</si:valueExpandedMU>
                      <si:coverageFactor>3.06</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
            </dcc:list>
            <dcc:list refType="flowlab_point">
              <dcc:name>
                <dcc:content lang="en">49.97 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.0138805555556</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>13.86</si:value>
                  <si:unit>\kilogram\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_runCount">
                <dcc:name>
                  <dcc:content lang="en">Number of runs</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>3.0</si:value>
                  <si:unit>\one</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.0226</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0015</si:valueExpandedMU>
                      <si:coverageFactor>3.60</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
                <dcc:measurementMetaData>
                  <dcc:metaData refType="basic_conformity">
                    <dcc:conformity>fail</dcc:conformity>
                    <dcc:data>
                      <dcc:quantity refType="basic_toleranceLimitLower">
                        <dcc:name>
                          <dcc:content lang="en">Lower limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>-0.02</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_toleranceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.02</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_decisionUncertainty">
                        <dcc:name>
                          <dcc:content lang="en">U in the decision rule</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.0025</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_conformityProbability">
                        <dcc:name>
                          <dcc:content lang="en">Probability of conformity</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.021</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                    </dcc:data>
                  </dcc:metaData>
                </dcc:measurementMetaData>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measurementErrorOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.0226</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0025</si:valueExpandedMU>
                      <si:coverageFactor>4.11</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
            </dcc:list>
            <dcc:list refType="flowlab_point">
              <dcc:name>
                <dcc:content lang="en">100.1 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.0278055555556</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>27.7738888889</si:value>
                  <si:unit>\kilogram\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_runCount">
                <dcc:name>
                  <dcc:content lang="en">Number of runs</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>3.0</si:value>
                  <si:unit>\one</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.0238</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0012</si:valueExpandedMU>
                      <si:coverageFactor>3.26</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
                <dcc:measurementMetaData>
                  <dcc:metaData refType="basic_conformity">
                    <dcc:conformity>fail</dcc:conformity>
                    <dcc:data>
                      <dcc:quantity refType="basic_toleranceLimitLower">
                        <dcc:name>
                          <dcc:content lang="en">Lower limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>-0.02</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_toleranceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.02</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_decisionUncertainty">
                        <dcc:name>
                          <dcc:content lang="en">U in the decision rule</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.0019</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_conformityProbability">
                        <dcc:name>
                          <dcc:content lang="en">Probability of conformity</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.005</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                    </dcc:data>
                  </dcc:metaData>
                </dcc:measurementMetaData>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measurementErrorOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.0238</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0019</si:valueExpandedMU>
                      <si:coverageFactor>3.87</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
            </dcc:list>
          </dcc:data>
        </dcc:result>
      </dcc:results>
    </dcc:measurementResult>
    <dcc:measurementResult refType="flowlab_asLeft">
      <dcc:name>
        <dcc:content lang="en">As left</dcc:content>
      </dcc:name>
      <dcc:usedMethods>
        <dcc:usedMethod refType="basic_calibrationMethod">
          <dcc:name>
            <dcc:content lang="en">Weighing method</dcc:content>
          </dcc:name>
          <dcc:description>
            <dcc:content lang="en">Comparison with the static weighing method of ISO 4185:1980, with flying start and stop. The uncertainty was evaluated according to ISO 5168:2005, annex H.</dcc:content>
          </dcc:description>
          <dcc:norm>ISO 4185:1980</dcc:norm>
          <dcc:norm>ISO 5168:2005</dcc:norm>
        </dcc:usedMethod>
      </dcc:usedMethods>
      <dcc:usedSoftware>
        <dcc:software>
          <dcc:name>
            <dcc:content lang="en">Flowlab</dcc:content>
          </dcc:name>
          <dcc:release>v0.2.0</dcc:release>
        </dcc:software>
      </dcc:usedSoftware>
      <dcc:measuringEquipments>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="en">Scale W-2</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>W-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Code</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>manufacturer</dcc:issuer>
              <dcc:value>SIM-W-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Serial number</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="en">Timer T-2</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>T-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Code</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>manufacturer</dcc:issuer>
              <dcc:value>SIM-T-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Serial number</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="en">Thermometer TH-2</dcc:content>
          </dcc:name>
          <dcc:certificate>
            <dcc:referral>
              <dcc:content lang="en">Simulated, 2025-10-27</dcc:content>
            </dcc:referral>
            <dcc:referralID>SIM-TH-2-2</dcc:referralID>
            <dcc:procedure>analogue</dcc:procedure>
            <dcc:value>analogue</dcc:value>
          </dcc:certificate>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>TH-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Code</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>manufacturer</dcc:issuer>
              <dcc:value>SIM-TH-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Serial number</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="en">Standard weights M-2</dcc:content>
          </dcc:name>
          <dcc:certificate>
            <dcc:referral>
              <dcc:content lang="en">Simulated, 2025-10-27</dcc:content>
            </dcc:referral>
            <dcc:referralID>SIM-M-2-2</dcc:referralID>
            <dcc:procedure>analogue</dcc:procedure>
            <dcc:value>analogue</dcc:value>
          </dcc:certificate>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>M-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Code</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>manufacturer</dcc:issuer>
              <dcc:value>SIM-M-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Serial number</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="en">Pressure gauge P-2</dcc:content>
          </dcc:name>
          <dcc:certificate>
            <dcc:referral>
              <dcc:content lang="en">Simulated, 2025-10-27</dcc:content>
            </dcc:referral>
            <dcc:referralID>SIM-P-2-2</dcc:referralID>
            <dcc:procedure>analogue</dcc:procedure>
            <dcc:value>analogue</dcc:value>
          </dcc:certificate>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>P-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Code</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>manufacturer</dcc:issuer>
              <dcc:value>SIM-P-2</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Serial number</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
      </dcc:measuringEquipments>
      <dcc:influenceConditions>
        <dcc:influenceCondition refType="flowlab_liquid">
          <dcc:name>
            <dcc:content lang="en">Liquid</dcc:content>
          </dcc:name>
          <dcc:status>afterAdjustment</dcc:status>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">Water</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="flowlab_liquidTemperature">
          <dcc:name>
            <dcc:content lang="en">Temperature at the meter</dcc:content>
          </dcc:name>
          <dcc:status>afterAdjustment</dcc:status>
          <dcc:data>
            <dcc:quantity refType="basic_min">
              <dcc:name>
                <dcc:content lang="en">Lowest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>293.15</si:value>
                <si:unit>\kelvin</si:unit>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="basic_max">
              <dcc:name>
                <dcc:content lang="en">Highest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>293.45</si:value>
                <si:unit>\kelvin</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="flowlab_gaugePressure">
          <dcc:name>
            <dcc:content lang="en">Gauge pressure at the meter</dcc:content>
          </dcc:name>
          <dcc:status>afterAdjustment</dcc:status>
          <dcc:data>
            <dcc:quantity refType="basic_min">
              <dcc:name>
                <dcc:content lang="en">Lowest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>160000.0</si:value>
                <si:unit>\pascal</si:unit>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="basic_max">
              <dcc:name>
                <dcc:content lang="en">Highest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>252000.0</si:value>
                <si:unit>\pascal</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="basic_temperature">
          <dcc:name>
            <dcc:content lang="en">Room temperature</dcc:content>
          </dcc:name>
          <dcc:status>afterAdjustment</dcc:status>
          <dcc:data>
            <dcc:quantity refType="basic_min">
              <dcc:name>
                <dcc:content lang="en">Lowest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>294.15</si:value>
                <si:unit>\kelvin</si:unit>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="basic_max">
              <dcc:name>
                <dcc:content lang="en">Highest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>294.15</si:value>
                <si:unit>\kelvin</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="basic_humidityRelative">
          <dcc:name>
            <dcc:content lang="en">Relative humidity</dcc:content>
          </dcc:name>
          <dcc:status>afterAdjustment</dcc:status>
          <dcc:data>
            <dcc:quantity refType="basic_min">
              <dcc:name>
                <dcc:content lang="en">Lowest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.45</si:value>
                <si:unit>\one</si:unit>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="basic_max">
              <dcc:name>
                <dcc:content lang="en">Highest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.45</si:value>
                <si:unit>\one</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="flowlab_mounting">
          <dcc:name>
            <dcc:content lang="en">Mounting and other conditions</dcc:content>
          </dcc:name>
          <dcc:status>afterAdjustment</dcc:status>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">Simulated: horizontal, with ten diameters of straight pipe before each meter.</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
      </dcc:influenceConditions>
      <dcc:results>
        <dcc:result refType="flowlab_forwardFlow">
          <dcc:name>
            <dcc:content lang="en">The mean at each flow</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:list refType="flowlab_point">
              <dcc:name>
                <dcc:content lang="en">9.002 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00250055555556</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>2.49666666667</si:value>
                  <si:unit>\kilogram\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_runCount">
                <dcc:name>
                  <dcc:content lang="en">Number of runs</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>3.0</si:value>
                  <si:unit>\one</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>-0.00808</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.00078</si:valueExpandedMU>
                      <si:coverageFactor>2.54</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
                <dcc:measurementMetaData>
                  <dcc:metaData refType="basic_conformity">
                    <dcc:conformity>pass</dcc:conformity>
                    <dcc:data>
                      <dcc:quantity refType="basic_toleranceLimitLower">
                        <dcc:name>
                          <dcc:content lang="en">Lower limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>-0.05</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_toleranceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.05</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_decisionUncertainty">
                        <dcc:name>
                          <dcc:content lang="en">U in the decision rule</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.0011</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_conformityProbability">
                        <dcc:name>
                          <dcc:content lang="en">Probability of conformity</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.999</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                    </dcc:data>
                  </dcc:metaData>
                </dcc:measurementMetaData>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measurementErrorOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>-0.00808</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0011</si:valueExpandedMU>
                      <si:coverageFactor>3.11</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
            </dcc:list>
            <dcc:list refType="flowlab_point">
              <dcc:name>
                <dcc:content lang="en">20.02 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00556111111111</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>5.55194444444</si:value>
                  <si:unit>\kilogram\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_runCount">
                <dcc:name>
                  <dcc:content lang="en">Number of runs</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>3.0</si:value>
                  <si:unit>\one</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>-0.0015</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0012</si:valueExpandedMU>
                      <si:coverageFactor>3.27</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
                <dcc:measurementMetaData>
                  <dcc:metaData refType="basic_conformity">
                    <dcc:conformity>pass</dcc:conformity>
                    <dcc:data>
                      <dcc:quantity refType="basic_toleranceLimitLower">
                        <dcc:name>
                          <dcc:content lang="en">Lower limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>-0.02</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_toleranceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.02</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_decisionUncertainty">
                        <dcc:name>
                          <dcc:content lang="en">U in the decision rule</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.0019</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_conformityProbability">
                        <dcc:name>
                          <dcc:content lang="en">Probability of conformity</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.999</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                    </dcc:data>
                  </dcc:metaData>
                </dcc:measurementMetaData>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measurementErrorOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>-0.0015</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0019</si:valueExpandedMU>
                      <si:coverageFactor>3.88</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
            </dcc:list>
            <dcc:list refType="flowlab_point">
              <dcc:name>
                <dcc:content lang="en">49.99 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.0138861111111</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>13.865</si:value>
                  <si:unit>\kilogram\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_runCount">
                <dcc:name>
                  <dcc:content lang="en">Number of runs</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>3.0</si:value>
                  <si:unit>\one</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.0019</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0011</si:valueExpandedMU>
                      <si:coverageFactor>3.17</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
                <dcc:measurementMetaData>
                  <dcc:metaData refType="basic_conformity">
                    <dcc:conformity>pass</dcc:conformity>
                    <dcc:data>
                      <dcc:quantity refType="basic_toleranceLimitLower">
                        <dcc:name>
                          <dcc:content lang="en">Lower limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>-0.02</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_toleranceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.02</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_decisionUncertainty">
                        <dcc:name>
                          <dcc:content lang="en">U in the decision rule</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.0018</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_conformityProbability">
                        <dcc:name>
                          <dcc:content lang="en">Probability of conformity</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.999</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                    </dcc:data>
                  </dcc:metaData>
                </dcc:measurementMetaData>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measurementErrorOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.0019</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0018</si:valueExpandedMU>
                      <si:coverageFactor>3.81</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
            </dcc:list>
            <dcc:list refType="flowlab_point">
              <dcc:name>
                <dcc:content lang="en">100.1 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.0278055555556</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>27.7475</si:value>
                  <si:unit>\kilogram\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_runCount">
                <dcc:name>
                  <dcc:content lang="en">Number of runs</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>3.0</si:value>
                  <si:unit>\one</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00278</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0008</si:valueExpandedMU>
                      <si:coverageFactor>2.58</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
                <dcc:measurementMetaData>
                  <dcc:metaData refType="basic_conformity">
                    <dcc:conformity>pass</dcc:conformity>
                    <dcc:data>
                      <dcc:quantity refType="basic_toleranceLimitLower">
                        <dcc:name>
                          <dcc:content lang="en">Lower limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>-0.02</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_toleranceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.02</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_decisionUncertainty">
                        <dcc:name>
                          <dcc:content lang="en">U in the decision rule</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.0011</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_conformityProbability">
                        <dcc:name>
                          <dcc:content lang="en">Probability of conformity</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.999</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                    </dcc:data>
                  </dcc:metaData>
                </dcc:measurementMetaData>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measurementErrorOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00278</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0011</si:valueExpandedMU>
                      <si:coverageFactor>3.16</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
            </dcc:list>
          </dcc:data>
        </dcc:result>
      </dcc:results>
    </dcc:measurementResult>
  </dcc:measurementResults>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#" xmlns:xades="http://uri.etsi.org/01903/v1.3.2#" Id="SignXMLSignature46A7363E"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2006/12/xml-c14n11"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256"/><ds:Reference URI="" Id="SignXMLReference530B8CBC"><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2006/12/xml-c14n11"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>ftW0pHIZTaDWyYf7vjThg2ySGFwT9Fp3zl4jiU/orx0=</ds:DigestValue></ds:Reference><ds:Reference URI="#SignXMLSignature46A7363E-SignedPropertiesF495FDA1" Type="http://uri.etsi.org/01903#SignedProperties"><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>MLvL5odTt/YVjLSskipbPgwJX2mCL3QbCss8wOQWjnw=</ds:DigestValue></ds:Reference><ds:Reference URI="#SignXMLCertificate2AC241D5"><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>obPthrY2wtOoyyPvf2ToYx2GuKYW6Q0myoKOhhERjPw=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>dWsdUMEi/1vCRNPS5AF129CCducz2vX5NHaQ2PrcOOa2i5SI+GAj/j5RztB1G7YskBW7EL4F3dYNvt/2QF7pDQ==</ds:SignatureValue><ds:KeyInfo Id="SignXMLCertificate2AC241D5"><ds:X509Data><ds:X509Certificate>MIIBzzCCAXagAwIBAgIUV575LTiGKIkOVDXjHLq8/tPJfogwCgYIKoZIzj0EAwIw
KTEnMCUGA1UEAwweRmxvd2xhYiBsYWIgYXV0aG9yaXR5IDkyZGI4OTg1MB4XDTI2
MTIyMDEzNDExM1oXDTMxMTIyMDEzNDExM1owRTEpMCcGA1UECgwgRmxvd2xhYiBk
ZW1vbnN0cmF0aW9uIGxhYm9yYXRvcnkxGDAWBgNVBAMMD0RlbW8gc3VwZXJ2aXNv
cjBZMBMGByqGSM49AgEGCCqGSM49AwEHA0IABL4R6AeH1IFoHpBqsJXfUM5jsOTC
pNL3DDZNDl8Nf+cEbB30a10w54Wh7dqSZtFtmcJ/sxp4EXy97CapI5FtQ9GjYDBe
MAwGA1UdEwEB/wQCMAAwDgYDVR0PAQH/BAQDAgbAMB0GA1UdDgQWBBRp9Mdn8giz
u1M5db3hS1D6idTPoTAfBgNVHSMEGDAWgBRqMfq9C4vOoTTIzgZYB4ggcee/8jAK
BggqhkjOPQQDAgNHADBEAiAHG1CRjWsNtbqMb/RJWt1p8Xvx+/APuG1DRbnFggZ7
EwIgJHXiRVXzMIHsM0rbZftt/+33C+rkmLRMJkg/vNHL7wA=
</ds:X509Certificate><ds:X509Certificate>MIIBvDCCAWKgAwIBAgIUbOTRv8qg+2wvOBBNvDjM0KZG2a4wCgYIKoZIzj0EAwIw
KTEnMCUGA1UEAwweRmxvd2xhYiBsYWIgYXV0aG9yaXR5IDkyZGI4OTg1MCAXDTI2
MTIyMDEzNDExM1oYDzIwNTYxMjEzMTM0MTEzWjApMScwJQYDVQQDDB5GbG93bGFi
IGxhYiBhdXRob3JpdHkgOTJkYjg5ODUwWTATBgcqhkjOPQIBBggqhkjOPQMBBwNC
AARAY52o6Gg6NJfoHQaDdncvQ9EMSogFuwHB3D8Irw5De8AvC1S+96Prk7PdLIvC
X9Ix6F5gAuEUwjZi8u/adgJBo2YwZDASBgNVHRMBAf8ECDAGAQH/AgEAMA4GA1Ud
DwEB/wQEAwIBBjAdBgNVHQ4EFgQUajH6vQuLzqE0yM4GWAeIIHHnv/IwHwYDVR0j
BBgwFoAUajH6vQuLzqE0yM4GWAeIIHHnv/IwCgYIKoZIzj0EAwIDSAAwRQIhALez
4y8X04iXvmBFwoTOARgV0K1r72verfveqR9WJVODAiAuffNgYpqZK5ACsNFcVfun
pQgBwgf7UpYbFHKsOJYNnQ==
</ds:X509Certificate></ds:X509Data></ds:KeyInfo><ds:Object><xades:QualifyingProperties Target="#SignXMLSignature46A7363E"><xades:SignedProperties Id="SignXMLSignature46A7363E-SignedPropertiesF495FDA1"><xades:SignedSignatureProperties><xades:SigningTime>2026-12-21T13:41:15+00:00</xades:SigningTime><xades:SigningCertificateV2><xades:Cert><xades:CertDigest><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>2bD3REzKVtjYFmTAHlldwM1FVsapWvmCK2HPIJKqJo0=</ds:DigestValue></xades:CertDigest></xades:Cert><xades:Cert><xades:CertDigest><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>5lgE/r16bCTSaqtnPIXxzXm62lyZUyn6f6It7ugBkZE=</ds:DigestValue></xades:CertDigest></xades:Cert></xades:SigningCertificateV2></xades:SignedSignatureProperties><xades:SignedDataObjectProperties><xades:DataObjectFormat ObjectReference="#SignXMLReference530B8CBC"><xades:Description>Digital Calibration Certificate</xades:Description><xades:MimeType>text/xml</xades:MimeType></xades:DataObjectFormat></xades:SignedDataObjectProperties></xades:SignedProperties></xades:QualifyingProperties></ds:Object></ds:Signature></dcc:digitalCalibrationCertificate>