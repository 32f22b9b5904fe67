<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="../schema/edition.rnc" type="application/relax-ng-compact-syntax"?>
<?xml-model href="../schema/edition.sch" type="application/xml" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="p013">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title>Cenabis bene, mi Fabulle</title>
        <author><persName key="catullus">Catullus</persName></author>
        <respStmt xml:id="editor"><resp>Text and notes</resp><name>The editor</name></respStmt>
        <respStmt xml:id="reviewer"><resp>Quality control</resp><name>The reviewer</name></respStmt>
      </titleStmt>
      <publicationStmt>
        <publisher>The example edition</publisher>
        <idno type="URI">https://example.org/poems/013/tei</idno>
      </publicationStmt>
      <sourceDesc>
        <bibl>Catullus, <title>Carmina</title> 13</bibl>
      </sourceDesc>
    </fileDesc>
    <revisionDesc>
      <change type="readyForQMTrans" when="2024-02-26" who="#editor">Names and notes marked up.</change>
      <change type="readyForPublicationMeta" when="2024-02-19" who="#reviewer">Header approved.</change>
      <change type="hasSimilia" when="2024-02-12" who="#editor">Parallel passages noted.</change>
      <change type="readyForQMMeta" when="2024-02-05" who="#editor">Header complete.</change>
      <change type="hasTranscript" when="2024-01-22" who="#editor">Text transcribed.</change>
      <change type="created" when="2024-01-08" who="#editor">File created.</change>
    </revisionDesc>
  </teiHeader>
  <text xml:lang="la">
    <body>
      <lg met="hendecasyllable">
        <l xml:id="l1" n="1">Cenabis bene, mi <persName key="fabullus">Fabulle</persName>, apud me</l>
        <l xml:id="l2" n="2">paucis, si tibi di favent, diebus,</l>
        <l xml:id="l3" n="3">si tecum attuleris bonam atque magnam</l>
        <l xml:id="l4" n="4">cenam, non sine candida puella</l>
        <l xml:id="l5" n="5">et vino et sale et omnibus cachinnis.</l>
        <l xml:id="l6" n="6">haec si, inquam, attuleris, venuste noster,</l>
        <l xml:id="l7" n="7">cenabis bene; nam tui <persName key="catullus">Catulli</persName></l>
        <l xml:id="l8" n="8">plenus sacculus est aranearum.</l>
        <l xml:id="l9" n="9">sed contra accipies meros amores</l>
        <l xml:id="l10" n="10">seu quid suavius elegantiusve est:</l>
        <l xml:id="l11" n="11">nam unguentum dabo, quod meae puellae</l>
        <l xml:id="l12" n="12">donarunt Veneres Cupidinesque,</l>
        <l xml:id="l13" n="13">quod tu cum olfacies, deos rogabis,</l>
        <l xml:id="l14" n="14">totum ut te faciant, <persName key="fabullus">Fabulle</persName>, nasum.</l>
      </lg>
      <div type="commentary" xml:lang="en">
        <note type="simile" target="#l1">Martial 11.52.1: <quote>Cenabis belle, Iuli Cerialis, apud me</quote>.</note>
      </div>
    </body>
  </text>
</TEI>
