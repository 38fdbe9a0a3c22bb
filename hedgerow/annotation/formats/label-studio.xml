<View>
  <Labels name="grade" toName="text">
    <Label value="confirmed" hotkey="1" background="#0072b2"/>
    <Label value="likely" hotkey="2" background="#56b4e9"/>
    <Label value="possible" hotkey="3" background="#e69f00"/>
    <Label value="unlikely" hotkey="4" background="#cc79a7"/>
    <Label value="excluded" hotkey="5" background="#d55e00"/>
    <Label value="hypothetical" hotkey="6" background="#999999"/>
    <Label value="Cue" hotkey="c" background="#f0e442"/>
    <Label value="Scope" hotkey="s" background="#eeeeee"/>
  </Labels>
  <Text name="text" value="$text"/>
  <Choices name="experiencer" toName="text" perRegion="true" showInline="true">
    <Choice value="patient"/>
    <Choice value="other"/>
  </Choices>
  <Choices name="temporality" toName="text" perRegion="true" showInline="true">
    <Choice value="recent"/>
    <Choice value="historical"/>
    <Choice value="resolved"/>
    <Choice value="hypothetical"/>
  </Choices>
  <TextArea name="concept" toName="text" perRegion="true" editable="true" maxSubmissions="1"
            placeholder="Concept, such as HP:0002090"/>
</View>
