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
      <dcc:uniqueIdentifier>CC-2026-0002</dcc:uniqueIdentifier>
      <dcc:identifications>
        <dcc:identification>
          <dcc:issuer>customer</dcc:issuer>
          <dcc:value>Simulated master</dcc:value>
          <dcc:name>
            <dcc:content lang="en">Order number</dcc:content>
          </dcc:name>
        </dcc:identification>
      </dcc:identifications>
      <dcc:receiptDate>2026-12-09</dcc:receiptDate>
      <dcc:beginPerformanceDate>2026-12-11</dcc:beginPerformanceDate>
      <dcc:endPerformanceDate>2026-12-11</dcc:endPerformanceDate>
      <dcc:performanceLocation>laboratory</dcc:performanceLocation>
      <dcc:issueDate>2026-12-21</dcc:issueDate>
    </dcc:coreData>
    <dcc:items>
      <dcc:item>
        <dcc:name>
          <dcc:content lang="en">Turbine master meter, DN 80</dcc:content>
        </dcc:name>
        <dcc:description>
          <dcc:content lang="en">Condition on receipt: Simulated: clean</dcc:content>
        </dcc:description>
        <dcc:manufacturer>
          <dcc:name>
            <dcc:content lang="en">Simulated</dcc:content>
          </dcc:name>
        </dcc:manufacturer>
        <dcc:model>M80</dcc:model>
        <dcc:identifications>
          <dcc:identification>
            <dcc:issuer>manufacturer</dcc:issuer>
            <dcc:value>SIM-M80-1</dcc:value>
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
        <dcc:content lang="en">The laboratory itself</dcc:content>
      </dcc:name>
      <dcc:location>
        <dcc:further>
          <dcc:content lang="en">This laboratory does not exist</dcc:content>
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
          <dcc:content lang="en">Validity</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">The signed PDF is the original. Check it at http://127.0.0.1:8000/d/Z7pwpjvM9pjDCk3eT8mn9Q/</dcc:content>
        </dcc:declaration>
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
            <dcc:content lang="en">Comparison with the static weighing method of ISO 4185:1980, with flying start and stop. The meter's pulses were interpolated by double chronometry. The uncertainty was evaluated according to ISO 5168:2005, annex H.</dcc:content>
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
                <si:value>293.15</si:value>
                <si:unit>\kelvin</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="flowlab_gaugePressure">
          <dcc:name>
            <dcc:content lang="en">Gauge pressure at the meter</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="basic_min">
              <dcc:name>
                <dcc:content lang="en">Lowest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>200000.0</si:value>
                <si:unit>\pascal</si:unit>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="basic_max">
              <dcc:name>
                <dcc:content lang="en">Highest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>200000.0</si:value>
                <si:unit>\pascal</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="basic_temperature">
          <dcc:name>
            <dcc:content lang="en">Room temperature</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="basic_min">
              <dcc:name>
                <dcc:content lang="en">Lowest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>293.65</si:value>
                <si:unit>\kelvin</si:unit>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="basic_max">
              <dcc:name>
                <dcc:content lang="en">Highest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>293.65</si:value>
                <si:unit>\kelvin</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="basic_humidityRelative">
          <dcc:name>
            <dcc:content lang="en">Relative humidity</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="basic_min">
              <dcc:name>
                <dcc:content lang="en">Lowest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.5</si:value>
                <si:unit>\one</si:unit>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="basic_max">
              <dcc:name>
                <dcc:content lang="en">Highest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.5</si:value>
                <si:unit>\one</si:unit>
              </si:real>
            </dcc:quantity>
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
                <dcc:content lang="en">8.992 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00249777777778</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>2.49388888889</si:value>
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
              <dcc:quantity refType="basic_measuredValue">
                <dcc:name>
                  <dcc:content lang="en">K-factor, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>1998.3</si:value>
                  <si:unit>\metre\tothe{-3}</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>1.14</si:valueExpandedMU>
                      <si:coverageFactor>2.21</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measuredValueOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">K-factor, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>1998.3</si:value>
                  <si:unit>\metre\tothe{-3}</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>1.36</si:valueExpandedMU>
                      <si:coverageFactor>2.53</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>-0.00083</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.00057</si:valueExpandedMU>
                      <si:coverageFactor>2.21</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measurementErrorOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>-0.00083</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.00068</si:valueExpandedMU>
                      <si:coverageFactor>2.53</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
            </dcc:list>
            <dcc:list refType="flowlab_point">
              <dcc:name>
                <dcc:content lang="en">15.98 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00443888888889</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>4.43222222222</si:value>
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
              <dcc:quantity refType="basic_measuredValue">
                <dcc:name>
                  <dcc:content lang="en">K-factor, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>2000.9</si:value>
                  <si:unit>\metre\tothe{-3}</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>1.12</si:valueExpandedMU>
                      <si:coverageFactor>2.18</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measuredValueOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">K-factor, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>2000.9</si:value>
                  <si:unit>\metre\tothe{-3}</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>1.32</si:valueExpandedMU>
                      <si:coverageFactor>2.47</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00044</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.00056</si:valueExpandedMU>
                      <si:coverageFactor>2.18</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measurementErrorOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00044</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.00066</si:valueExpandedMU>
                      <si:coverageFactor>2.47</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
            </dcc:list>
            <dcc:list refType="flowlab_point">
              <dcc:name>
                <dcc:content lang="en">30.04 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00834444444444</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>8.33111111111</si:value>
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
              <dcc:quantity refType="basic_measuredValue">
                <dcc:name>
                  <dcc:content lang="en">K-factor, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>2002.3</si:value>
                  <si:unit>\metre\tothe{-3}</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>1.02</si:valueExpandedMU>
                      <si:coverageFactor>2.04</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measuredValueOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">K-factor, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>2002.3</si:value>
                  <si:unit>\metre\tothe{-3}</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>1.08</si:valueExpandedMU>
                      <si:coverageFactor>2.11</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00117</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.00051</si:valueExpandedMU>
                      <si:coverageFactor>2.04</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measurementErrorOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00117</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.00054</si:valueExpandedMU>
                      <si:coverageFactor>2.11</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
            </dcc:list>
            <dcc:list refType="flowlab_point">
              <dcc:name>
                <dcc:content lang="en">54.88 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.0152444444444</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>15.2197222222</si:value>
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
              <dcc:quantity refType="basic_measuredValue">
                <dcc:name>
                  <dcc:content lang="en">K-factor, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>2003.0</si:value>
                  <si:unit>\metre\tothe{-3}</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>1.06</si:valueExpandedMU>
                      <si:coverageFactor>2.11</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measuredValueOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">K-factor, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>2003.0</si:value>
                  <si:unit>\metre\tothe{-3}</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>1.2</si:valueExpandedMU>
                      <si:coverageFactor>2.29</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00149</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.00053</si:valueExpandedMU>
                      <si:coverageFactor>2.11</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measurementErrorOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00149</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0006</si:valueExpandedMU>
                      <si:coverageFactor>2.29</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
            </dcc:list>
            <dcc:list refType="flowlab_point">
              <dcc:name>
                <dcc:content lang="en">99.89 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.0277472222222</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>27.7047222222</si:value>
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
              <dcc:quantity refType="basic_measuredValue">
                <dcc:name>
                  <dcc:content lang="en">K-factor, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>2003.5</si:value>
                  <si:unit>\metre\tothe{-3}</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>1.1</si:valueExpandedMU>
                      <si:coverageFactor>2.15</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measuredValueOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">K-factor, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>2003.5</si:value>
                  <si:unit>\metre\tothe{-3}</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>1.28</si:valueExpandedMU>
                      <si:coverageFactor>2.40</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CM</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00176</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.00055</si:valueExpandedMU>
                      <si:coverageFactor>2.15</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_measurementErrorOfOneRun">
                <dcc:name>
                  <dcc:content lang="en">Relative error, with U_CS</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00176</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.00064</si:valueExpandedMU>
                      <si:coverageFactor>2.40</si:coverageFactor>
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
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#" xmlns:xades="http://uri.etsi.org/01903/v1.3.2#" Id="SignXMLSignature3AC1517F"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2006/12/xml-c14n11"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256"/><ds:Reference URI="" Id="SignXMLReference58E6FA6D"><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2006/12/xml-c14n11"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>b51WuANGpQMkvTRjajCB7fi1Mff0FfLtqCQDVjjVBw8=</ds:DigestValue></ds:Reference><ds:Reference URI="#SignXMLSignature3AC1517F-SignedProperties73B907FE" Type="http://uri.etsi.org/01903#SignedProperties"><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>9D6urjllcjBcZCx2g3GwovWyPjVqHxLowjFrCFfO2Dg=</ds:DigestValue></ds:Reference><ds:Reference URI="#SignXMLCertificate600DA31B"><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>UnYeD517fKRQI9epzPMhErQ9ReSM01ShPECOetMnNBY=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>tTC6XGQAXyDkmaJw7Quxta2M7JaK4rcB5W8nNI+a0mbQO8ovKoA/S0T1Vej5khQ64z4EbmSq9tZKgCBTRUGMrA==</ds:SignatureValue><ds:KeyInfo Id="SignXMLCertificate600DA31B"><ds:X509Data><ds:X509Certificate>MIIBzzCCAXagAwIBAgIUV575LTiGKIkOVDXjHLq8/tPJfogwCgYIKoZIzj0EAwIw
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
</ds:X509Certificate></ds:X509Data></ds:KeyInfo><ds:Object><xades:QualifyingProperties Target="#SignXMLSignature3AC1517F"><xades:SignedProperties Id="SignXMLSignature3AC1517F-SignedProperties73B907FE"><xades:SignedSignatureProperties><xades:SigningTime>2026-12-21T13:41:20+00:00</xades:SigningTime><xades:SigningCertificateV2><xades:Cert><xades:CertDigest><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>2bD3REzKVtjYFmTAHlldwM1FVsapWvmCK2HPIJKqJo0=</ds:DigestValue></xades:CertDigest></xades:Cert><xades:Cert><xades:CertDigest><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>5lgE/r16bCTSaqtnPIXxzXm62lyZUyn6f6It7ugBkZE=</ds:DigestValue></xades:CertDigest></xades:Cert></xades:SigningCertificateV2></xades:SignedSignatureProperties><xades:SignedDataObjectProperties><xades:DataObjectFormat ObjectReference="#SignXMLReference58E6FA6D"><xades:Description>Digital Calibration Certificate</xades:Description><xades:MimeType>text/xml</xades:MimeType></xades:DataObjectFormat></xades:SignedDataObjectProperties></xades:SignedProperties></xades:QualifyingProperties></ds:Object></ds:Signature></dcc:digitalCalibrationCertificate>