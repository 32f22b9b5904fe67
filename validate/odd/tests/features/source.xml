<!-- A miniature stand-in for the TEI's specifications. -->
<TEI xmlns="http://www.tei-c.org/ns/1.0" xmlns:sch="http://purl.oclc.org/dsdl/schematron" xml:lang="en">
  <text>
    <body>
      <dataSpec module="tei" ident="teidata.word">
        <content><dataRef name="token" restriction="\S+"/></content>
      </dataSpec>
      <dataSpec module="tei" ident="teidata.count">
        <content><dataRef name="nonNegativeInteger"/></content>
      </dataSpec>
      <macroSpec module="tei" ident="macro.phrases">
        <content>
          <alternate minOccurs="0" maxOccurs="unbounded"><textNode/><classRef key="model.phrase"/></alternate>
        </content>
      </macroSpec>

      <classSpec module="tei" type="model" ident="model.pLike"/>
      <classSpec module="tei" type="model" ident="model.phrase"/>
      <classSpec module="tei" type="model" ident="model.nameLike">
        <classes><memberOf key="model.phrase"/></classes>
      </classSpec>

      <classSpec module="tei" type="atts" ident="att.global">
        <classes><memberOf key="att.global.linking"/></classes>
        <attList>
          <attDef ident="xml:id"><datatype><dataRef name="ID"/></datatype></attDef>
          <attDef ident="n"/>
        </attList>
      </classSpec>
      <classSpec module="linking" type="atts" ident="att.global.linking">
        <attList><attDef ident="next"/><attDef ident="prev"/></attList>
      </classSpec>
      <classSpec module="tei" type="atts" ident="att.typed">
        <constraintSpec ident="subtype" scheme="schematron">
          <constraint>
            <sch:rule context="tei:*[@subtype]"><sch:assert test="@type">no type</sch:assert></sch:rule>
          </constraint>
        </constraintSpec>
        <attList>
          <attDef ident="type"><datatype><dataRef key="teidata.word"/></datatype></attDef>
          <attDef ident="subtype"/>
        </attList>
      </classSpec>

      <elementSpec module="textstructure" ident="TEI">
        <content>
          <sequence>
            <elementRef key="head" minOccurs="0"/>
            <classRef key="model.pLike" minOccurs="0" maxOccurs="unbounded"/>
          </sequence>
        </content>
      </elementSpec>
      <elementSpec module="core" ident="head"><content><textNode/></content></elementSpec>
      <elementSpec module="core" ident="p">
        <gloss>paragraph</gloss>
        <gloss xml:lang="de">Absatz</gloss>
        <desc>holds prose, unlike <gi>head</gi>.</desc>
        <desc xml:lang="de">enthält Prosa.</desc>
        <classes><memberOf key="att.global"/><memberOf key="model.pLike"/></classes>
        <content><macroRef key="macro.phrases"/></content>
        <exemplum>
          <egXML xmlns="http://www.tei-c.org/ns/Examples"><elementSpec module="core" ident="sample"/></egXML>
        </exemplum>
      </elementSpec>
      <elementSpec module="core" ident="hi">
        <classes><memberOf key="att.global"/><memberOf key="model.phrase"/></classes>
        <content><macroRef key="macro.phrases"/></content>
        <attList>
          <attDef ident="rend">
            <desc>says how it looks.</desc>
            <datatype><dataRef key="teidata.word"/></datatype>
            <valList type="closed">
              <valItem ident="it"><gloss>italic</gloss><desc>slanted</desc></valItem>
              <valItem ident="bold"/>
            </valList>
          </attDef>
        </attList>
      </elementSpec>
      <elementSpec module="core" ident="name">
        <classes><memberOf key="att.global"/><memberOf key="att.typed"/><memberOf key="model.nameLike"/></classes>
        <content><textNode/></content>
      </elementSpec>
      <elementSpec module="core" ident="rs">
        <classes><memberOf key="att.typed"/><memberOf key="model.nameLike"/></classes>
        <content><textNode/></content>
      </elementSpec>
      <elementSpec module="linking" ident="seg">
        <classes><memberOf key="att.global"/><memberOf key="model.phrase"/></classes>
        <content><textNode/></content>
      </elementSpec>
    </body>
  </text>
</TEI>
