<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="../schema/edition.rnc" type="application/relax-ng-compact-syntax"?>
<?xml-model href="../schema/edition.sch" type="application/xml" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="p085">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title>Odi et amo</title>
        <author><persName key="catullus">Catullus</persName></author>
        <respStmt xml:id="editor"><resp>Text and notes</resp><name>The editor</name></respStmt>
        <respStmt xml:id="reviewer"><resp>Quality control</resp><name>The reviewer</name></respStmt>
      </titleStmt>
      <publicationStmt>
        <publisher>The example edition</publisher>
        <idno type="URI">https://example.org/poems/085/tei</idno>
      </publicationStmt>
      <sourceDesc>
        <bibl>Catullus, <title>Carmina</title> 85</bibl>
      </sourceDesc>
    </fileDesc>
    <revisionDesc>
      <change type="readyForPublicationTrans" when="2024-03-18" who="#reviewer">Text approved.</change>
      <change type="readyForPublicationMeta" when="2024-03-04" who="#reviewer">Header approved.</change>
      <change type="readyForQMTrans" when="2024-02-19" who="#editor">Names and notes marked up.</change>
      <change type="readyForQMMeta" when="2024-02-12" who="#editor">Header complete.</change>
      <change type="hasSimilia" when="2024-02-05" who="#editor">Parallel passages noted.</change>
      <change type="hasTranscript" when="2024-01-22" who="#editor">Text transcribed.</change>
      <change type="created" when="2024-01-08" who="#editor">File created.</change>
    </revisionDesc>
  </teiHeader>
  <text xml:lang="la">
    <body>
      <lg met="elegiac">
        <l xml:id="l1" n="1">Odi et amo. quare id faciam, fortasse requiris.</l>
        <l xml:id="l2" n="2">nescio, sed fieri sentio et excrucior.</l>
      </lg>
      <div type="commentary" xml:lang="en">
        <note type="simile" target="#l1">Ovid, <title>Amores</title> 2.4.5: <quote>odi, nec possum cupiens non esse quod odi</quote>.</note>
      </div>
    </body>
  </text>
</TEI>
