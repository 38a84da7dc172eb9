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
      <dcc:uniqueIdentifier>CC-2026-0003</dcc:uniqueIdentifier>
      <dcc:identifications>
        <dcc:identification>
          <dcc:issuer>customer</dcc:issuer>
          <dcc:value>Simulated on site</dcc:value>
          <dcc:name>
            <dcc:content lang="en">Order number</dcc:content>
          </dcc:name>
        </dcc:identification>
      </dcc:identifications>
      <dcc:receiptDate>2026-12-09</dcc:receiptDate>
      <dcc:beginPerformanceDate>2026-12-18</dcc:beginPerformanceDate>
      <dcc:endPerformanceDate>2026-12-18</dcc:endPerformanceDate>
      <dcc:performanceLocation>customer</dcc:performanceLocation>
      <dcc:issueDate>2026-12-21</dcc:issueDate>
    </dcc:coreData>
    <dcc:items>
      <dcc:item>
        <dcc:name>
          <dcc:content lang="en">Electromagnetic meter, DN 80</dcc:content>
        </dcc:name>
        <dcc:description>
          <dcc:content lang="en">Condition on receipt: Simulated: clean</dcc:content>
        </dcc:description>
        <dcc:manufacturer>
          <dcc:name>
            <dcc:content lang="en">Simulated</dcc:content>
          </dcc:name>
        </dcc:manufacturer>
        <dcc:model>E80</dcc:model>
        <dcc:identifications>
          <dcc:identification>
            <dcc:issuer>manufacturer</dcc:issuer>
            <dcc:value>SIM-E80-1</dcc:value>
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
        <dcc:content lang="en">Simulated dairy</dcc:content>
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
          <dcc:content lang="en">Validity</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">The signed PDF is the original. Check it at http://127.0.0.1:8000/d/Yn9P49_GeWrqHcd_O9GobA/</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement refType="basic_conformity">
        <dcc:name>
          <dcc:content lang="en">Conformity</dcc:content>
        </dcc:name>
        <dcc:description>
          <dcc:content lang="en">The meter conforms</dcc:content>
        </dcc:description>
        <dcc:reference>The customer's limit</dcc:reference>
        <dcc:declaration>
          <dcc:content lang="en">This applies to the mean errors as found at 12.01 m³/h, 40.06 m³/h, 79.79 m³/h. Decision rule: Simple acceptance (ILAC G8): an error passes if it is within its limit, and otherwise fails. A flow point cannot pass if its expanded uncertainty U is as large as its limit or larger. The decision uses unrounded values, with U_CS as U.</dcc:content>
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
            <dcc:content lang="en">Comparison with a reference standard</dcc:content>
          </dcc:name>
          <dcc:description>
            <dcc:content lang="en">Comparison with a master meter, with flying start and stop. The uncertainty was evaluated according to ISO 5168:2005, annex H.</dcc:content>
          </dcc:description>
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
            <dcc:content lang="en">Master meter MM-1</dcc:content>
          </dcc:name>
          <dcc:certificate>
            <dcc:referral>
              <dcc:content lang="en">Flowlab demonstration laboratory, SIM-1, 2026-12-11</dcc:content>
            </dcc:referral>
            <dcc:referralID>CC-2026-0002</dcc:referralID>
            <dcc:procedure>analogue</dcc:procedure>
            <dcc:value>analogue</dcc:value>
          </dcc:certificate>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>MM-1</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Code</dcc:content>
              </dcc:name>
            </dcc:identification>
            <dcc:identification>
              <dcc:issuer>manufacturer</dcc:issuer>
              <dcc:value>SIM-M80-1</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Serial number</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="en">Timer T-9</dcc:content>
          </dcc:name>
          <dcc:certificate>
            <dcc:referral>
              <dcc:content lang="en">Simulated, 2026-09-22</dcc:content>
            </dcc:referral>
            <dcc:referralID>SIM-T-9-1</dcc:referralID>
            <dcc:procedure>analogue</dcc:procedure>
            <dcc:value>analogue</dcc:value>
          </dcc:certificate>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>T-9</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Code</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
        <dcc:measuringEquipment>
          <dcc:name>
            <dcc:content lang="en">Thermometer TH-9</dcc:content>
          </dcc:name>
          <dcc:certificate>
            <dcc:referral>
              <dcc:content lang="en">Simulated, 2026-09-22</dcc:content>
            </dcc:referral>
            <dcc:referralID>SIM-TH-9-1</dcc:referralID>
            <dcc:procedure>analogue</dcc:procedure>
            <dcc:value>analogue</dcc:value>
          </dcc:certificate>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>TH-9</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Code</dcc:content>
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
                <si:value>290.55</si:value>
                <si:unit>\kelvin</si:unit>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="basic_max">
              <dcc:name>
                <dcc:content lang="en">Highest</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>290.55</si:value>
                <si:unit>\kelvin</si:unit>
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
        <dcc:influenceCondition refType="flowlab_site">
          <dcc:name>
            <dcc:content lang="en">Location</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">On site: Simulated dairy, pump house</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="flowlab_site">
          <dcc:name>
            <dcc:content lang="en">Found on site</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">Simulated: one bend, eight diameters before the meter. No pulsation.</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="flowlab_site">
          <dcc:name>
            <dcc:content lang="en">Installation effects</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">The uncertainty includes an allowance of up to 0.05 %.</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition refType="flowlab_site">
          <dcc:name>
            <dcc:content lang="en">Validity</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">The results apply to the meter as installed at this site.</dcc:content>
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
                <dcc:content lang="en">12.01 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.00333611111111</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>3.33166666667</si:value>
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
                      <si:valueExpandedMU>0.0012</si:valueExpandedMU>
                      <si:coverageFactor>2.09</si:coverageFactor>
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
                          <si:value>-0.005</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_toleranceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.005</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="flowlab_decisionUncertainty">
                        <dcc:name>
                          <dcc:content lang="en">U in the decision rule</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.0013</si:value>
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
                      <si:valueExpandedMU>0.0013</si:valueExpandedMU>
                      <si:coverageFactor>2.24</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
            </dcc:list>
            <dcc:list refType="flowlab_point">
              <dcc:name>
                <dcc:content lang="en">40.06 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.0111277777778</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>11.1138888889</si:value>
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
                  <si:value>0.0037</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0011</si:valueExpandedMU>
                      <si:coverageFactor>2.02</si:coverageFactor>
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
                          <si:value>-0.005</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_toleranceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.005</si:value>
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
                          <si:value>0.993</si:value>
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
                  <si:value>0.0037</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0011</si:valueExpandedMU>
                      <si:coverageFactor>2.06</si:coverageFactor>
                      <si:coverageProbability>0.95</si:coverageProbability>
                    </si:expandedMU>
                  </si:measurementUncertaintyUnivariate>
                </si:real>
              </dcc:quantity>
            </dcc:list>
            <dcc:list refType="flowlab_point">
              <dcc:name>
                <dcc:content lang="en">79.79 m³/h</dcc:content>
              </dcc:name>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Volume flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>0.0221638888889</si:value>
                  <si:unit>\metre\tothe{3}\second\tothe{-1}</si:unit>
                </si:real>
              </dcc:quantity>
              <dcc:quantity refType="flowlab_massFlow">
                <dcc:name>
                  <dcc:content lang="en">Mass flow</dcc:content>
                </dcc:name>
                <si:real>
                  <si:value>22.1361111111</si:value>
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
                  <si:value>0.0041</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0011</si:valueExpandedMU>
                      <si:coverageFactor>2.04</si:coverageFactor>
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
                          <si:value>-0.005</si:value>
                          <si:unit>\one</si:unit>
                        </si:real>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_toleranceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper limit</dcc:content>
                        </dcc:name>
                        <si:real>
                          <si:value>0.005</si:value>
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
                          <si:value>0.949</si:value>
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
                  <si:value>0.0041</si:value>
                  <si:unit>\one</si:unit>
                  <si:measurementUncertaintyUnivariate>
                    <si:expandedMU>
                      <si:valueExpandedMU>0.0011</si:valueExpandedMU>
                      <si:coverageFactor>2.11</si:coverageFactor>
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
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#" xmlns:xades="http://uri.etsi.org/01903/v1.3.2#" Id="SignXMLSignatureA50B1C8A"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2006/12/xml-c14n11"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256"/><ds:Reference URI="" Id="SignXMLReference58ACEA00"><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2006/12/xml-c14n11"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>R2r9wPlOpo3UEZPAh8sIsHV2zAAcaENDyGOh83mZ+qU=</ds:DigestValue></ds:Reference><ds:Reference URI="#SignXMLSignatureA50B1C8A-SignedProperties2C2BB488" Type="http://uri.etsi.org/01903#SignedProperties"><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>R7+2ws+4sFxlg8EjBM7+UcXDwB+l4B0zqLHehO2mgwE=</ds:DigestValue></ds:Reference><ds:Reference URI="#SignXMLCertificateF8BEA7EB"><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>a90RwEfPGMLCb9hkWdnlmEZlr+gW6FJiIKOMUrIkJ6o=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>eB8yFTI/WVPplq4EeyfmYFcsaGAEfWonMgsx6NfZzjen3O9REG6kj+JWBYjtFkXXlNPrvhtqw2OqDJwyQfY/xQ==</ds:SignatureValue><ds:KeyInfo Id="SignXMLCertificateF8BEA7EB"><ds:X509Data><ds:X509Certificate>MIIBzzCCAXagAwIBAgIUV575LTiGKIkOVDXjHLq8/tPJfogwCgYIKoZIzj0EAwIw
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
</ds:X509Certificate></ds:X509Data></ds:KeyInfo><ds:Object><xades:QualifyingProperties Target="#SignXMLSignatureA50B1C8A"><xades:SignedProperties Id="SignXMLSignatureA50B1C8A-SignedProperties2C2BB488"><xades:SignedSignatureProperties><xades:SigningTime>2026-12-21T13:41:26+00:00</xades:SigningTime><xades:SigningCertificateV2><xades:Cert><xades:CertDigest><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>2bD3REzKVtjYFmTAHlldwM1FVsapWvmCK2HPIJKqJo0=</ds:DigestValue></xades:CertDigest></xades:Cert><xades:Cert><xades:CertDigest><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>5lgE/r16bCTSaqtnPIXxzXm62lyZUyn6f6It7ugBkZE=</ds:DigestValue></xades:CertDigest></xades:Cert></xades:SigningCertificateV2></xades:SignedSignatureProperties><xades:SignedDataObjectProperties><xades:DataObjectFormat ObjectReference="#SignXMLReference58ACEA00"><xades:Description>Digital Calibration Certificate</xades:Description><xades:MimeType>text/xml</xades:MimeType></xades:DataObjectFormat></xades:SignedDataObjectProperties></xades:SignedProperties></xades:QualifyingProperties></ds:Object></ds:Signature></dcc:digitalCalibrationCertificate>