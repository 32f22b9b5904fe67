<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="../schema/edition.rnc" type="application/relax-ng-compact-syntax"?>
<?xml-model href="../schema/edition.sch" type="application/xml" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="p001">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title>Cui dono lepidum novum libellum</title>
        <author><persName key="catullus">Catullus</persName></author>
        <respStmt xml:id="editor"><resp>Text and notes</resp><name>The editor</name></respStmt>
        <respStmt xml:id="reviewer"><resp>Quality control</resp><name>The reviewer</name></respStmt>
      </titleStmt>
      <publicationStmt>
        <publisher>The example edition</publisher>
        <idno type="URI">https://example.org/poems/001/tei</idno>
      </publicationStmt>
      <sourceDesc>
        <bibl>Catullus, <title>Carmina</title> 1</bibl>
      </sourceDesc>
    </fileDesc>
    <revisionDesc>
      <change type="update" when="2024-03-25" who="#editor">Punctuation of line 1 corrected.</change>
      <change type="readyForPublicationTrans" when="2024-02-12" who="#reviewer">Text approved.</change>
      <change type="readyForPublicationMeta" when="2024-02-05" who="#reviewer">Header approved.</change>
      <change type="readyForQMTrans" when="2024-01-29" who="#editor">Names and notes marked up.</change>
      <change type="readyForQMMeta" when="2024-01-22" who="#editor">Header complete.</change>
      <change type="hasTranscript" when="2024-01-15" who="#editor">Text transcribed.</change>
      <change type="created" when="2024-01-08" who="#editor">File created.</change>
    </revisionDesc>
  </teiHeader>
  <text xml:lang="la">
    <body>
      <lg met="hendecasyllable">
        <l xml:id="l1" n="1">Cui dono lepidum novum libellum</l>
        <l xml:id="l2" n="2">arida modo pumice expolitum?</l>
        <l xml:id="l3" n="3"><persName key="nepos">Corneli</persName>, tibi: namque tu solebas</l>
        <l xml:id="l4" n="4">meas esse aliquid putare nugas</l>
        <l xml:id="l5" n="5">iam tum, cum ausus es unus Italorum</l>
        <l xml:id="l6" n="6">omne aevum tribus explicare cartis</l>
        <l xml:id="l7" n="7">doctis, Iuppiter, et laboriosis.</l>
        <l xml:id="l8" n="8">quare habe tibi quidquid hoc libelli</l>
        <l xml:id="l9" n="9">qualecumque; quod, o patrona virgo,</l>
        <l xml:id="l10" n="10">plus uno maneat perenne saeclo.</l>
      </lg>
      <div type="commentary" xml:lang="en">
        <note type="comment" target="#l6">The lost <title>Chronica</title> of <persName key="nepos">Cornelius Nepos</persName>, in three books.</note>
      </div>
    </body>
  </text>
</TEI>
