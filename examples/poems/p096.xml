<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="../schema/edition.rnc" type="application/relax-ng-compact-syntax"?>
<?xml-model href="../schema/edition.sch" type="application/xml" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="p096">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title>Si quicquam mutis</title>
        <author><persName key="catullus">Catullus</persName></author>
        <respStmt xml:id="editor"><resp>Text and notes</resp><name>The editor</name></respStmt>
        <respStmt xml:id="reviewer"><resp>Quality control</resp><name>The reviewer</name></respStmt>
      </titleStmt>
      <publicationStmt>
        <publisher>The example edition</publisher>
        <idno type="URI">https://example.org/poems/096/tei</idno>
      </publicationStmt>
      <sourceDesc>
        <bibl>Catullus, <title>Carmina</title> 96</bibl>
      </sourceDesc>
    </fileDesc>
    <revisionDesc>
      <change type="readyForQMMeta" when="2024-04-01" who="#editor">Header complete.</change>
      <change type="hasTranscript" when="2024-03-18" who="#editor">Text transcribed.</change>
      <change type="created" when="2024-03-04" who="#editor">File created.</change>
    </revisionDesc>
  </teiHeader>
  <text xml:lang="la">
    <body>
      <lg met="elegiac">
        <l xml:id="l1" n="1">Si quicquam mutis gratum acceptumve sepulcris</l>
        <l xml:id="l2" n="2">accidere a nostro, <persName key="calvus">Calve</persName>, dolore potest,</l>
        <l xml:id="l3" n="3">quo desiderio veteres renovamus amores</l>
        <l xml:id="l4" n="4">atque olim missas flemus amicitias,</l>
        <l xml:id="l5" n="5">certe non tanto mors immatura dolori est</l>
        <l xml:id="l6" n="6"><persName key="quintilia">Quintiliae</persName>, quantum gaudet amore tuo.</l>
      </lg>
    </body>
  </text>
</TEI>
