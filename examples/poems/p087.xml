<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="../schema/edition.rnc" type="application/relax-ng-compact-syntax"?>
<?xml-model href="../schema/edition.sch" type="application/xml" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="p087">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title>Nulla potest mulier</title>
        <author><persName key="catullus">Catullus</persName></author>
        <respStmt xml:id="editor"><resp>Text and notes</resp><name>The editor</name></respStmt>
        <respStmt xml:id="reviewer"><resp>Quality control</resp><name>The reviewer</name></respStmt>
      </titleStmt>
      <publicationStmt>
        <publisher>The example edition</publisher>
        <idno type="URI">https://example.org/poems/087/tei</idno>
      </publicationStmt>
      <sourceDesc>
        <bibl>Catullus, <title>Carmina</title> 87</bibl>
      </sourceDesc>
    </fileDesc>
    <revisionDesc>
      <change type="readyForPublicationTrans" when="2024-04-01" who="#reviewer">Text approved.</change>
      <change type="readyForPublicationMeta" when="2024-03-18" who="#reviewer">Header approved.</change>
      <change type="readyForQMTrans" when="2024-03-04" who="#editor">Names and notes marked up.</change>
      <change type="readyForQMMeta" when="2024-02-26" who="#editor">Header complete.</change>
      <change type="hasTranscript" when="2024-02-19" who="#editor">Text transcribed.</change>
      <change type="created" when="2024-02-05" who="#editor">File created.</change>
    </revisionDesc>
  </teiHeader>
  <text xml:lang="la">
    <body>
      <lg met="elegiac">
        <l xml:id="l1" n="1">Nulla potest mulier tantum se dicere amatam</l>
        <l xml:id="l2" n="2">vere, quantum a me <persName key="lesbia">Lesbia</persName> amata mea est.</l>
        <l xml:id="l3" n="3">nulla fides ullo fuit umquam foedere tanta,</l>
        <l xml:id="l4" n="4">quanta in amore tuo ex parte reperta mea est.</l>
      </lg>
      <div type="commentary" xml:lang="en">
        <note type="comment" target="#l1">A counterpart to <ref target="p070.xml">poem 70</ref>.</note>
      </div>
    </body>
  </text>
</TEI>
